// A walk along one of several strings ends at that string's own terminator.
// laf-llvm: --solver off
#include "../case.h"

static const struct command { int code; const char *help; } commands[] = {
    {1, ""}, {2, "reset the board"}, {3, "go"}, {4, "print the version of the firmware"}, {5, NULL}, {6, "id"},
    {7, "erase"}, {8, "stop"}, {9, "help"}, {10, "list the sensors"}, {11, "a"}, {12, "calibrate"}};
static const char days[3][10] = {"Monday", "Wednesday", "Friday"};
static const char full[3][6] = {"May", "June", "August"};
static const char unterminated[2] = {'n', 'o'};

static const char *any_help(void) { return commands[(unsigned)input() % 12].help; }

static void ok_by_pointer(void) {
  const char *text = any_help();
  for (char next; text && (next = *text++);) output(next);
}

static void ok_by_index(void) {
  const char *text = input() ? "yes" : "certainly not";
  for (int index = 0; text[index] != '\0'; index++) output(text[index]);
}

static void ok_length(void) {
  const char *start = input() ? "yes" : "certainly not", *end = start;
  while (*end) end++;
  assert(end - start <= 13);
  assert(end - start == 3); // bug: assertion
}

static void ok_rows(void) {
  for (const char *text = days[(unsigned)input() % 3]; *text; text++) output(*text);
}

static void ok_writable(void) {
  static char first[] = "on", second[] = "standing by";
  for (char *text = input() ? first : second; *text; text++) output(*text);
}

static void bad_null_entry(void) {
  for (const char *text = any_help(); *text; text++) continue; // bug: null-dereference
}

static void bad_first_unterminated(void) {
  for (const char *text = input() ? unterminated : "certainly"; *text; text++) continue; // bug: out-of-bounds
}

static void bad_two_at_a_time(void) {
  for (const char *text = input() ? "even" : "odd"; *text; text += 2) continue; // bug: out-of-bounds
}

static void bad_full_row(void) {
  for (const char *text = full[(unsigned)input() % 3]; *text; text++) continue; // bug: out-of-bounds
}

static void bad_longest_is_copied(void) {
  char copy[8], *to = copy;
  for (const char *text = input() ? "short" : "much too long"; *text;) *to++ = *text++; // bug: out-of-bounds
}

int main(void) {
  while (input())
    switch (input()) {
    case 0: ok_by_pointer(); break;
    case 1: ok_by_index(); break;
    case 2: ok_length(); break;
    case 3: ok_rows(); break;
    case 4: ok_writable(); break;
    case 5: bad_null_entry(); break;
    case 6: bad_first_unterminated(); break;
    case 7: bad_two_at_a_time(); break;
    case 8: bad_full_row(); break;
    case 9: bad_longest_is_copied(); break;
    }
  return 0;
}
