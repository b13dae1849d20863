// A function with no body may jump to a buffer that an earlier one was given, and to no other.
#include <setjmp.h>
void on_error(jmp_buf), decode(void);
static jmp_buf given, own;
static char table[4];
static int step;

static int guarded(void) {
  if (setjmp(given)) return table[step]; // bug: out-of-bounds
  on_error(given);
  step = 4;
  decode();
  return 0;
}

int main(void) {
  if (setjmp(own)) return table[4];
  return guarded();
}
