// The printf and scanf families.
#include "../case.h"
#include <stdarg.h>
#include <stdio.h>

static int table[100];

static void ok_exact_output(void) {
  char text[32];
  int position;
  assert(sprintf(text, "%-3d|%#06x|%n%.2s%c%%", -5, 255, &position, "abc", '!') == 15);
  assert(strcmp(text, "-5 |0x00ff|ab!%") == 0 && position == 11);
}

static void bad_exact_output(void) {
  char text[15], small;
  if (input()) printf("%n", (int *)&small); // error: out-of-bounds
  sprintf(text, "%-3d|%#06x|%.2s%c%%", -5, 255, "abc", '!'); // error: out-of-bounds
}

static void ok_longest_output(void) {
  char text[12];
  sprintf(text, "%d", input());
  puts(text);
  sprintf(text, "%02x:%s", input() & 255, input() ? "on" : "standby!");
  sprintf(text, "%.2f", (input() % 10000) / 10.0);
  snprintf(text, sizeof text, "%d %d", input(), input());
  table[strlen(text) + 88] = 1;
}

static void bad_longest_output(void) {
  char text[11];
  if (input()) sprintf(text, "%d", input()); // bug: out-of-bounds
  if (input()) sprintf(text, "%02x:%s", input() & 255, input() ? "on" : "standby!"); // bug: out-of-bounds
  if (input()) sprintf(text, "%.2f", input() / 10.0); // bug: out-of-bounds
  if (input()) snprintf(text, 12, "%d %d", input(), input()); // bug: out-of-bounds
  text[snprintf(text, sizeof text, "%d %d", input(), input())] = 0; // bug: out-of-bounds
}

static void ok_arguments(void) {
  char tag[3] = {'a', 'b', 'c'};
  printf("%.3s %.*s %zu %lld %p %Lf\n", tag, 2, tag, sizeof tag, 1LL, (void *)tag, 1.0L);
}

static void bad_arguments(void) {
  char tag[3] = {'a', 'b', 'c'}, format[3] = {input(), input()};
  if (input()) printf("%.4s", tag); // bug: out-of-bounds
  if (input()) printf("%d %d", 1); // error: invalid-call
  if (input()) printf("%lld", 1); // error: invalid-call
  if (input()) printf("%f", 1LL); // error: invalid-call
  if (input()) printf("%s", (char *)NULL); // error: null-dereference
  if (input()) printf(format); // bug: invalid-call
  if (input()) printf("%2$d %1$d", 1, 2); // bug: incomplete
  sprintf(format, "%s", format); // bug: out-of-bounds
}

static void log_safely(const char *format, ...) {
  char line[24];
  va_list arguments;
  va_start(arguments, format);
  vsprintf(line, format, arguments);
  va_end(arguments);
  fputs(line, stderr);
}

static void ok_list(void) { log_safely("%s %d%d%d%d%d%lld %.0f", "name", 1, 2, 3, 4, 5, 6LL, 7.0); }

static void log_too_much(const char *format, ...) {
  char line[8];
  va_list arguments;
  va_start(arguments, format);
  vsprintf(line, format, arguments); // bug: out-of-bounds
  va_end(arguments);
}

static void bad_list(void) { log_too_much("%d%d%d%d%d%s", 1, 2, 3, 4, 5, "abc"); }

static void log_too_little(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vprintf(format, arguments); // bug: uninitialized|out-of-bounds
  va_end(arguments);
}

static void bad_short_list(void) { log_too_little("%d %d", 1); }

static void ok_scan(void) {
  int first, second, used;
  char word[8], letter;
  if (scanf("%2d %7s %c%n", &first, word, &letter, &used) == 3 && first >= 0) table[first] = strlen(word) + letter + !used;
  if (sscanf("1 2", "%d %*d %d", &first, &second) >= 1) output(first);
  sscanf("1234567", "%[^]x]", word);
}

static void bad_scan(void) {
  int first, second;
  char word[8];
  short narrow;
  if (scanf("%3d", &first) == 1 && first >= 0) table[first] = 1; // bug: out-of-bounds
  if (scanf("%d %d", &first, &second) >= 1) output(second); // bug: uninitialized
  scanf("%8s", word); // bug: out-of-bounds
  scanf("%s", word); // bug: out-of-bounds
  scanf("%d", &narrow); // bug: out-of-bounds
  int used;
  if (scanf("%d;%n", &first, &used) == 1) output(used); // bug: uninitialized
}

int main(void) {
  switch (input()) {
  case 0: ok_exact_output(); break;
  case 1: bad_exact_output(); break;
  case 2: ok_longest_output(); break;
  case 3: bad_longest_output(); break;
  case 4: ok_arguments(); break;
  case 5: bad_arguments(); break;
  case 6: ok_list(); break;
  case 7: bad_list(); break;
  case 8: bad_short_list(); break;
  case 9: ok_scan(); break;
  case 10: bad_scan(); break;
  }
  return 0;
}
