// The macros and objects of newlib, on 32-bit Arm.
// clang: --target=thumbv7em-none-eabi -isystem /usr/include/newlib
#include "../case.h"
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

static int digits[10];

static void ok_classes(void) {
  char character = input();
  if (isdigit(character)) digits[character - '0'] = 1;
  assert(isspace('\n') && !isalpha(EOF) && isxdigit('7') && isprint(' ') && !isprint('\t') && toupper('q') == 'Q');
}

static void bad_classes(void) {
  char character = input();
  if (isalnum(character)) digits[character - '0'] = 1; // bug: out-of-bounds
  output(isdigit((signed char)character)); // bug: out-of-bounds
}

static void ok_streams(void) {
  char line[16];
  errno = 0;
  assert(errno == 0);
  if (!feof(stdin) && fgets(line, sizeof line, stdin)) fprintf(stderr, "%s %ld\n", line, strtol(line, NULL, 0));
}

static void bad_streams(void) {
  errno = 0;
  clearerr(stdin);
  getchar();
  assert(errno == 0); // bug: assertion
  assert(!feof(stdin)); // bug: assertion
  fclose(stdout);
  puts("closed"); // bug: dangling-pointer
}

static int format(char *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(text, 8, format, arguments);
  va_end(arguments);
  return length;
}

static void ok_list(void) {
  char text[8];
  assert(format(text, "%d%lld%s", 1, 23LL, "456789") == 9 && strcmp(text, "1234567") == 0);
  assert(div(7, 2).quot == 3 && lldiv(7, 4).rem == 3);
}

static void bad_list(void) {
  char text[8];
  text[format(text, "%d%lld%s", 1, 23LL, "45678")] = 0; // error: out-of-bounds
}

static void ok_heap(void) {
  long long *block = calloc(1 + (input() & 0xfffffff), 32);
  if (block) block[3] = 1;
}

static void bad_heap(void) {
  long long *block = malloc((1u + (input() & 0xfffffff)) * 32);
  if (block) block[3] = 1; // bug: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: ok_classes(); break;
  case 1: bad_classes(); break;
  case 2: ok_streams(); break;
  case 3: bad_streams(); break;
  case 4: ok_list(); break;
  case 5: bad_list(); break;
  case 6: ok_heap(); break;
  case 7: bad_heap(); break;
  }
  return 0;
}
