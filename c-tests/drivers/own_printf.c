// The program's own `printf` is followed along each format, however much a conversion costs.
// laf-llvm: --effort quick
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

#include <stdarg.h>

static char line[64];
static unsigned used;

static void put(char letter) {
  while (DATA & 1) {}
  if (used < sizeof line) line[used++] = letter;
}

static void number(unsigned value, unsigned base) {
  do put("0123456789abcdef"[value % base]);
  while (value /= base);
}

static int is_digit(char letter) { return letter >= '0' && letter <= '9'; }

static const char *past_the_width(const char *format) {
  while (is_digit(*format)) format++;
  return format;
}

#define PRINT(name) \
  static void name(const char *format, ...) { \
    va_list list; \
    va_start(list, format); \
    for (; *format; format++) { \
      if (*format != '%') put(*format); \
      else if (*(format = past_the_width(format + 1)) == 'u') number(va_arg(list, unsigned), 10); \
      else if (*format == 'x') number(va_arg(list, unsigned), 16); \
      else if (*format == 'c') put(va_arg(list, int)); \
      else if (*format == 's') put(*va_arg(list, const char *)); \
    } \
    va_end(list); \
  }

PRINT(ok_print)
PRINT(bad_print) // bug: out-of-bounds

int main(void) {
  for (;;) {
    ok_print("channel %u of %s has the flags %08x and %4x, %c\n", DATA, "adc", DATA, DATA, '!');
    if (DATA) bad_print("channel %u of %s has the flags %x and %x\n", DATA, "adc", DATA);
  }
}
