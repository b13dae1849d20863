// Other names for the standard functions, and declarations that do not fit them.
// clang: --target=thumbv7em-none-eabi -isystem /usr/include/newlib -fno-builtin
#include <assert.h>
#include <stddef.h>

int input(void);
void __aeabi_memset4(void *, size_t, int), __aeabi_memclr(void *, size_t), __aeabi_memcpy(void *, const void *, size_t);
int __aeabi_idiv(int, int), __aeabi_f2iz(float), __aeabi_dcmplt(double, double);
unsigned long long __aeabi_uidivmod(unsigned, unsigned);
float __aeabi_fmul(float, float);
char *__strcpy_chk(char *, const char *, size_t);
int __snprintf_chk(char *, size_t, int, size_t, const char *, ...), __isoc99_sscanf(const char *, const char *, ...);
long __isoc23_strtol(const char *, char **, int);
char strlen(void);
float memchr(int *);
int puts(const char *);
extern char stdout;

static void ok_arm(void) {
  int words[2], copy[2];
  __aeabi_memset4(words, sizeof words, 1);
  __aeabi_memclr(words, 4);
  __aeabi_memcpy(copy, words, sizeof words);
  assert(copy[0] == 0 && copy[1] == 0x01010101);
  assert(__aeabi_idiv(-7, 2) == -3 && __aeabi_uidivmod(7, 4) == (3ULL << 32 | 1));
  assert(__aeabi_f2iz(__aeabi_fmul(1.5f, 3)) == 4 && __aeabi_dcmplt(1, 2) == 1);
}

static void bad_arm(void) {
  int words[2];
  __aeabi_memset4((char *)words + 1, 4, 0); // error: misaligned-access
  __aeabi_idiv(1, input()); // bug: division-by-zero
  __aeabi_f2iz(__aeabi_fmul(input(), 2)); // bug: float-conversion
  __aeabi_memclr(words, 9); // error: out-of-bounds
}

static void ok_checked_forms(void) {
  char text[4];
  __strcpy_chk(text, "abc", sizeof text);
  assert(__snprintf_chk(text, sizeof text, 1, sizeof text, "%d", 12345) == 5);
  assert(__isoc23_strtol(text, NULL, 10) == 123);
  __isoc99_sscanf("abc", "%s", text);
}

static void bad_checked_forms(void) {
  char text[4];
  if (input()) __strcpy_chk(text, "abcd", sizeof text); // error: out-of-bounds
  if (input()) __snprintf_chk(text, 5, 1, sizeof text, "%d", 12345); // error: out-of-bounds
  __isoc99_sscanf("abcd", "%s", text); // bug: out-of-bounds
}

static void bad_misfits_are_external(void) {
  int value = 1;
  memchr(&value);
  puts(stdout ? "set" : "clear");
  assert(value == 1); // bug: assertion
  assert(strlen() == 0); // bug: assertion
}

int main(void) {
  switch (input()) {
  case 0: ok_arm(); break;
  case 1: bad_arm(); break;
  case 2: ok_checked_forms(); break;
  case 3: bad_checked_forms(); break;
  case 4: bad_misfits_are_external(); break;
  }
  return 0;
}
