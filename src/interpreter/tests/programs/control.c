// Calls and jumps. The output does not depend on the target.
#include <stdarg.h>

int printf(const char *, ...), _setjmp(void *);
void longjmp(void *, int);

struct small { int a, b; };
struct mixed { double d; long long n; };
struct large { int item[20]; };

static long long recovery[64];
static volatile int five = 5;

__attribute__((constructor)) static void before(void) { printf("before\n"); }
__attribute__((destructor)) static void after(void) { printf("after\n"); }

static void show_list(const char *kinds, va_list list) {
  for (; *kinds; kinds++) {
    switch (*kinds) {
    case 'i': printf("%d ", va_arg(list, int)); break;
    case 'l': printf("%lld ", va_arg(list, long long)); break;
    case 'd': printf("%g ", va_arg(list, double)); break;
    case 'D': printf("%g ", (double)va_arg(list, long double)); break;
    case 'p': printf("%s ", va_arg(list, char *)); break;
    case 's': printf("%d ", va_arg(list, struct small).b); break;
    case 'm': printf("%lld ", va_arg(list, struct mixed).n); break;
    case 'L': printf("%d ", va_arg(list, struct large).item[19]); break;
    }
  }
  printf("\n");
}

static void show(const char *kinds, ...) {
  va_list list, again;
  va_start(list, kinds);
  va_copy(again, list);
  show_list(kinds, list);
  show_list(kinds, again);
  va_end(again);
  va_end(list);
}

__attribute__((noinline)) static struct large changed(struct large copy) {
  copy.item[19] += five;
  return copy;
}

static int ackermann(int m, int n) { return !m ? n + 1 : ackermann(m - 1, n ? ackermann(m, n - 1) : 1); }

static void descend(int depth) {
  if (depth == five) longjmp(recovery, depth);
  descend(depth + 1);
}

static int evaluate(const char *code) {
  static void *const steps[] = {&&stop, &&increment, &&twice};
  int value = 0;
  goto *steps[*code++ - '0'];
increment:
  value++;
  goto *steps[*code++ - '0'];
twice:
  value *= 2;
  goto *steps[*code++ - '0'];
stop:
  return value;
}

static int triangles(int rounds) {
  int sum = 0;
  for (int length = 1; length <= rounds; length++) {
    int row[length];
    for (int i = 0; i < length; i++) row[i] = i + 1;
    for (int *p = row + length; p != row;) sum += *--p;
  }
  return sum;
}

int main(void) {
  struct large large = {.item[19] = 19};
  show("ildpsmD", 1, 2ll << 40, 0.5, "text", (struct small){3, 4}, (struct mixed){1.5, 6}, 2.25L);
  show("iliiliiLli", 1, 2ll, 3, 4, 5ll, 6, 7, large, 8ll, 9);
  show("ddddddddddim", 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11, (struct mixed){1.5, 12});
  printf("%d %d\n", changed(large).item[19], large.item[19]);
  printf("%d %d %d\n", ackermann(2, five), evaluate("112120"), triangles(five));
  volatile int attempts = 0;
  int jumped = _setjmp(recovery);
  printf("%d %d\n", jumped, attempts);
  if (attempts++ == 0) descend(0);
  if (attempts == 2) longjmp(recovery, 0);
  return 0;
}
