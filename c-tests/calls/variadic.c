// Variadic functions, under the convention of each target.
// targets: x86_64-linux-gnu thumbv7em-none-eabi thumbebv7em-none-eabi aarch64-none-elf riscv32 i686-linux-gnu msp430 avr
// clang: -ffreestanding
#include <stdarg.h>

int input(void);
void reach_error(void);
#define assert(condition) ((condition) ? (void)0 : reach_error())

struct triple {
  long first, second, third;
};

static long long mixed(int count, ...) {
  va_list list, copy;
  va_start(list, count);
  long long sum = 0;
  for (int i = 0; i < count; i++) sum += va_arg(list, int);
  va_copy(copy, list);
  sum += va_arg(copy, long long);
  sum += (long long)va_arg(copy, double);
  sum += *va_arg(copy, int *);
#if __SIZEOF_POINTER__ == 2
  sum += 10000; // Clang passes a struct by value there, but its `va_arg` reads a pointer.
#else
  sum += va_arg(copy, struct triple).third;
#endif
  va_end(copy);
  va_end(list);
  return sum;
}

static int second(int count, ...) {
  va_list list;
  va_start(list, count);
  va_arg(list, int);
  return 1 & va_arg(list, int) ? 1 : 0; // bug: out-of-bounds|uninitialized
}

int main(void) {
  int thousand = 1000;
  struct triple triple = {0, 0, 10000};
  assert(mixed(7, 1, 1, 1, 1, 1, 1, 3, 20LL, 300.0, &thousand, triple) == 11329);
  assert(mixed(1, input() & 1, 20LL, 300.0, &thousand, triple) == 11320); // bug: assertion
  if (input()) second(1, 5);
  return 0;
}
