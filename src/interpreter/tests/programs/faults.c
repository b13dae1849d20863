// Each kind of fault, and the near misses that are none. The addresses 0x4000 to 0x40ff are a device.
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

int input(void);
void output(int);
void *malloc(size_t), *realloc(void *, size_t), free(void *), *memcpy(void *, const void *, size_t);
size_t strlen(const char *);
void __laf_assert(int), reach_error(void), longjmp(long *, int);
int setjmp(long *);

struct flags { unsigned low : 3, high : 5; };
static _Alignas(4) char bytes[8];
static const int fixed = 1;
static int table[2][3];
static long recovery[32];

static int *escape(void) { int local = 1, *p = &local; return p; }
static int twice(int v) { return 2 * v; }
static void mark(void) { setjmp(recovery); }

static int first_of(int count, ...) {
  va_list list;
  va_start(list, count);
  return va_arg(list, int) + 1; // bug: out-of-bounds|uninitialized
}

static void memory(int which) {
  int cell = 1, other = 2, *p = &cell;
  char *block = malloc(4);
  if (!block) return;
  switch (which) {
  case 0: output(((int *)0)[3]); break; // bug: null-dereference
  case 1: output(*(int *)0x5000); break; // bug: invalid-pointer
  case 2: *(volatile int *)0x4000 = *(volatile int *)0x4004; break;
  case 3: output(*escape()); break; // bug: dangling-pointer
  case 4: output(p[1]); break; // bug: out-of-bounds
  case 5: output(table[0][input() & 3]); break; // bug: out-of-bounds
  case 6: p = &table[0][input() & 3]; break;
  case 7: *(int *)&fixed = 2; break; // bug: read-only-write
  case 8: p = (int *)(bytes + 1), output(*p); break; // bug: misaligned-access
  case 9: memcpy(bytes, bytes + 1, 2); break; // bug: out-of-bounds
  case 10: memcpy(bytes, bytes, 2), memcpy(0, 0, 0); break;
  case 11: free(block + 1); break; // bug: invalid-free
  case 12: free(p); break; // bug: invalid-free
  case 13: if (realloc(block, 8)) *block = 0; break; // bug: dangling-pointer
  case 14: output(*(int *)(((uintptr_t)p | 1) & ~(uintptr_t)1)); break;
  case 15: output(*(int *)((uintptr_t)p ^ (uintptr_t)&other ^ (uintptr_t)&other)); break;
  case 16:
    for (size_t i = 0; i < sizeof p; i++) ((char *)&p)[i] = ((char *)&(int *){&other})[i];
    __laf_assert(*p == 2);
    break;
  case 17: {
    { int sized[cell]; p = sized; }
    *p = 0; // bug: dangling-pointer
  }
  }
}

static void initialisation(int which) {
  struct flags some, copy;
  char text[2];
  int unset;
  some.low = 1;
  copy = some;
  switch (which) {
  case 0: output(copy.low); break;
  case 1: output(copy.high); break; // bug: uninitialized
  case 2: output((unset & 0) + (unset | -1)); break;
  case 3: unset ^= 1; break; // bug: uninitialized
  case 4: if (unset) output(0); break; // bug: uninitialized
  case 5: *(volatile int *)0x4000 = unset; break; // bug: uninitialized
  case 6: text[0] = 'a', strlen(text); break; // bug: uninitialized
  case 7: text[0] = 0, strlen(text); break;
  }
}

static void operations(int which) {
  int (*function)(int) = twice, least = -__INT_MAX__ - 1, minus_one = -1;
  switch (which) {
  case 0: output(least % minus_one); break; // bug: signed-overflow
  case 1: output(-least); break; // bug: signed-overflow
  case 2: output(1u % (input() & 1)); break; // bug: division-by-zero
  case 3: output(1 >> minus_one); break; // bug: invalid-shift
  case 4: output(1u << (input() & 32)); break; // bug: invalid-shift
  case 5: output((unsigned char)(256.0f + (input() & 1))); break; // bug: float-conversion
  case 6: output((unsigned char)(-0.5f + (input() & 255))); break;
  case 7: ((int (*)(int, int))function)(1, 2); break; // bug: invalid-call
  case 8: ((int (*)(int))(uintptr_t)bytes)(1); break; // bug: invalid-call
  case 9: __builtin_unreachable(); // bug: reached-unreachable
  case 10: __builtin_assume(minus_one > 0); break; // bug: reached-unreachable
  case 11: __laf_assert(input()); break; // bug: assertion
  case 12: reach_error(); break; // bug: assertion
  case 13: __builtin_trap(); // bug: assertion
  case 14: mark(), longjmp(recovery, 1); // bug: invalid-call
  case 15: first_of(0);
  }
}

int main(void) {
  int which = input();
  if (which < 20) memory(which);
  else if (which < 30) initialisation(which - 20);
  else operations(which - 30);
  return 0;
}
