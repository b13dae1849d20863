// ctype.h, stdlib.h and time.h.
// clang: -fno-builtin
#include "../case.h"
#include <ctype.h>
#include <stdio.h>
#include <time.h>

static int digits[10], letters[26], table[1000];

static void ok_classes(void) {
  char character = input();
  if (isdigit(character)) digits[character - '0'] = 1;
  if ((isdigit)(character)) digits[character - '0'] = 1;
  if (isupper(character)) letters[tolower(character) - 'a'] = 1;
  assert(isspace('\v') && !isalpha(EOF) && isxdigit('F') && !ispunct('a') && toupper('q') == 'Q');
}

static void bad_classes(void) {
  char character = input();
  if (isxdigit(character)) digits[character - '0'] = 1; // bug: out-of-bounds
  if ((isalnum)(character)) digits[character - '0'] = 1; // bug: out-of-bounds
  if (input()) assert((isdigit)('1') == 1); // bug: assertion
  output(isalpha(input())); // bug: out-of-bounds
  output((toupper)(input())); // bug: out-of-bounds
}

static void ok_conversions(void) {
  char *end, text[4] = {input(), input(), input()};
  assert(atoi(" -12x") == -12 && strtoul("-1", NULL, 10) == ULONG_MAX);
  assert(strtol("0x1Fg", &end, 0) == 31 && *end == 'g');
  assert(strtoll("99999999999999999999", NULL, 10) == LLONG_MAX);
  table[abs(atoi(text))] = 1;
  strtod(text, &end);
  output(*end);
}

static void bad_conversions(void) {
  char *end, text[4] = {input(), input(), input()};
  table[atoi(text)] = 1; // bug: out-of-bounds
  table[labs(strtol(text, &end, 16))] = 1; // bug: out-of-bounds
  output(end[1]); // bug: out-of-bounds
  text[3] = input();
  output(atoi(text)); // bug: out-of-bounds
}

static void ok_arithmetic(void) {
  digits[rand() % 10] = digits[abs(input() % 10)];
  assert(div(-7, 2).quot == -3 && div(-7, 2).rem == -1 && lldiv(7, 2).quot == 3 && ldiv(7, 4).rem == 3);
  time_t now;
  assert(time(&now) == now);
}

static void bad_arithmetic(void) {
  output(rand() + 1); // bug: signed-overflow
  output(abs(input())); // bug: signed-overflow
  output(div(1, input()).quot); // bug: division-by-zero
  output(div(input(), -1).quot); // bug: signed-overflow
  static const time_t fixed;
  time(input() ? (time_t *)&fixed : NULL); // bug: read-only-write
  char now;
  time((time_t *)&now); // error: out-of-bounds
}

static int order(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

static void ok_sort(void) {
  int values[5] = {3, 1, 9, 4, 1}, key = 4;
  qsort(values, 5, sizeof *values, order);
  digits[values[0]] = 1;
  int *found = bsearch(&key, values, 5, sizeof *values, order);
  if (found) digits[*found] = 1;
}

static int overflowing_order(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right; // bug: signed-overflow
}

static void bad_sort(void) {
  int values[3] = {3, 1, 10}, extremes[2] = {INT_MIN, 1}, key = 4;
  qsort(extremes, 2, sizeof *extremes, overflowing_order);
  qsort(values, 3, sizeof *values, order);
  assert(values[0] == 3); // bug: assertion
  if (input()) qsort(values, 4, sizeof *values, order); // error: out-of-bounds
  output(*(int *)bsearch(&key, values, 3, sizeof *values, order)); // bug: null-dereference
}

int main(void) {
  switch (input()) {
  case 0: ok_classes(); break;
  case 1: bad_classes(); break;
  case 2: ok_conversions(); break;
  case 3: bad_conversions(); break;
  case 4: ok_arithmetic(); break;
  case 5: bad_arithmetic(); break;
  case 6: ok_sort(); break;
  case 7: bad_sort(); break;
  }
  return 0;
}
