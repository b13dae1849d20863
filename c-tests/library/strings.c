// string.h. The flag keeps clang from working out the constant cases.
// clang: -fno-builtin -D__LAF__ -Iinclude
#include "../case.h"
#include <laf.h>
#include <strings.h>

size_t strlcpy(char *, const char *, size_t), strlcat(char *, const char *, size_t);

static char huge[1 << 24];
static const char names[3][8] = {"pump", "valve", "fan"};

static void ok_constants(void) {
  const char *text = "key=a,b";
  assert(strlen(text) == 7 && strnlen(text, 3) == 3 && strspn(text, "eky") == 3 && strcspn(text, ",") == 5);
  assert(strchr(text, '=') == text + 3 && strrchr("a,b,c", 'x') == NULL && strchr(text, 0) == text + 7);
  assert(strstr(text, "a,") == text + 4 && strpbrk(text, ",=") == text + 3 && memchr(text, 'y', 2) == NULL);
  assert(strcmp(text, "key") > 0 && strncmp(text, "key", 3) == 0 && strcasecmp("aB", "Ab") == 0);
  assert(memcmp("a\xff", "a\x01", 2) > 0 && bcmp("ab", "ab", 2) == 0);
}

static void bad_constants(void) {
  if (input()) assert(strlen("key") == 4); // bug: assertion
  if (input()) assert(strcmp("a", "c") == -2); // bug: assertion
  if (input()) assert(memchr("key", 'y', 3) == NULL); // bug: assertion
  if (input()) memcmp("ab", "xbcd", 4); // bug: out-of-bounds
}

static void ok_terminated(void) {
  char text[300];
  laf_make_unknown(text, sizeof text);
  assert(strnlen(text, sizeof text) <= sizeof text);
  text[299] = 0;
  assert(strlen(text) < 300);
}

static void bad_unterminated(void) {
  char text[300];
  laf_make_unknown(text, sizeof text);
  output(strlen(text)); // bug: out-of-bounds
}

static void bad_uninitialized(void) {
  char text[8];
  text[0] = input(), text[7] = 0;
  output(strlen(text)); // bug: uninitialized
}

static void ok_joined(void) {
  char text[16];
  if (input()) strcpy(text, "on");
  else strcpy(text, "standby");
  assert(strlen(text) == 2 || strlen(text) == 7);
}

static void bad_joined(void) {
  char text[16];
  if (input()) strcpy(text, "on");
  else memcpy(text, "standby", 7);
  output(strlen(text)); // bug: uninitialized
}

static void ok_table(void) {
  char name[6];
  strcpy(name, names[laf_range(0, 2)]);
}

static void bad_table(void) {
  char name[5];
  strcpy(name, names[laf_range(0, 2)]); // bug: out-of-bounds
}

static void ok_exact_allocation(void) {
  laf_make_unknown(huge, sizeof huge - 1);
  char *copy = malloc(strlen(huge) + 1), *other = strdup(huge);
  if (copy && other) output(strcmp(strcpy(copy, huge), other));
}

static void bad_exact_allocation(void) {
  laf_make_unknown(huge, sizeof huge - 1);
  char *copy = malloc(strlen(huge));
  if (copy) strcpy(copy, huge); // bug: out-of-bounds
}

static void bad_changed_after_measuring(void) {
  laf_make_unknown(huge, 100);
  size_t length = strlen(huge);
  huge[length] = 'x';
  assert(strlen(huge) == length); // bug: assertion
}

static void ok_append(void) {
  char line[16] = "";
  laf_make_unknown(huge, 100);
  strncat(line, huge, 7);
  strncat(line, huge, sizeof line - strlen(line) - 1);
  strlcpy(line, huge, sizeof line);
  strlcat(line, huge, sizeof line);
}

static void bad_append(void) {
  char line[16] = "";
  laf_make_unknown(huge, 100);
  strncat(line, huge, 7);
  if (input()) strncat(line, huge, sizeof line - strlen(line)); // bug: out-of-bounds
  else if (input()) strlcpy(line, huge, sizeof line + 1); // bug: out-of-bounds
  else strcat(line, "123456789"); // bug: out-of-bounds
}

static void bad_strncpy_leaves_no_terminator(void) {
  char name[4];
  strncpy(name, "pump", sizeof name);
  output(strlen(name)); // error: out-of-bounds
}

static void ok_apart(void) {
  char text[16] = "abc";
  strcpy(text + 4, text);
  memmove(text + 1, text, 8);
}

static void bad_overlap(void) {
  char text[16] = "abc";
  strcpy(text + 3, text); // bug: out-of-bounds
  memcpy(text + 1, text, 8); // bug: out-of-bounds
}

static void ok_tokens(void) {
  char line[] = " set 12";
  assert(strcmp(strtok(line, " "), "set") == 0);
  assert(strtok(NULL, " ") == line + 5);
  assert(strtok(NULL, " ") == NULL);
  char unknown[32] = "", *state;
  laf_make_unknown(unknown, sizeof unknown - 1);
  for (char *word = strtok_r(unknown, " ,", &state); word; word = strtok_r(NULL, " ,", &state)) output(strlen(word));
}

static void bad_tokens(void) {
  char line[] = "set";
  if (input()) strtok(NULL, " "); // bug: null-dereference
  if (input()) strtok("a b", " "); // bug: read-only-write
  strtok(line, " ");
  output(*strtok(NULL, " ")); // bug: null-dereference
}

static void ok_environment(char **argv) {
  const char *home = getenv("HOME");
  if (home) output(strcmp(home, argv[0]) + strlen(strerror(2)));
  char name[8];
  strncpy(name, argv[0], sizeof name);
}

static void bad_environment(char **argv) {
  char name[8];
  if (input()) output(strlen(getenv("HOME"))); // bug: null-dereference
  if (input()) strcpy(name, argv[0]); // bug: out-of-bounds
  argv[0][0] = 'x';
  output(strlen(argv[0])); // bug: out-of-bounds
}

int main(int argc, char **argv) {
  switch (input()) {
  case 0: ok_constants(); break;
  case 1: bad_constants(); break;
  case 2: ok_terminated(); break;
  case 3: bad_unterminated(); break;
  case 4: bad_uninitialized(); break;
  case 5: ok_joined(); break;
  case 6: bad_joined(); break;
  case 7: ok_table(); break;
  case 8: bad_table(); break;
  case 9: ok_exact_allocation(); break;
  case 10: bad_exact_allocation(); break;
  case 11: bad_changed_after_measuring(); break;
  case 12: ok_append(); break;
  case 13: bad_append(); break;
  case 14: bad_strncpy_leaves_no_terminator(); break;
  case 15: ok_apart(); break;
  case 16: bad_overlap(); break;
  case 17: ok_tokens(); break;
  case 18: bad_tokens(); break;
  case 19: ok_environment(argv); break;
  case 20: bad_environment(argv); break;
  }
  return 0;
}
