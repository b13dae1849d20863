// stdio.h without formats.
#include "../case.h"
#include <stdio.h>

static int counts[256];

static void ok_lines(void) {
  char line[200], copy[200];
  while (fgets(line, sizeof line, stdin)) {
    strcpy(copy, line);
    char *value = strchr(line, '=');
    if (value) puts(value + 1);
    if (strncmp(line, "set ", 4) == 0) output(atoi(line + 4));
    fwrite(copy, 1, strlen(copy), stdout);
  }
}

static void bad_lines(void) {
  char line[200], copy[199];
  if (input()) fgets(line, 201, stdin); // bug: out-of-bounds
  if (fgets(line, sizeof line, stdin)) strcpy(copy, line); // bug: out-of-bounds
  if (fgets(line, sizeof line, stdin)) line[strlen(line) - 1] = 0; // bug: out-of-bounds
  if (fgets(line, sizeof line, stdin)) puts(line + 4); // bug: uninitialized
}

static void ok_newline_is_cut(void) {
  char line[200], *end;
  if (!fgets(line, sizeof line, stdin)) return;
  line[strcspn(line, "\n")] = 0;
  if ((end = strchr(line, '#'))) *end = 0;
  puts(line);
}

static void bad_terminator_is_lost(void) {
  char line[200], *end;
  if (!fgets(line, sizeof line, stdin)) return;
  if ((end = strchr(line, input()))) *end = input() ? 0 : '#';
  puts(line); // bug: uninitialized
}

static void bad_length_after_a_cut(void) {
  char line[200];
  if (!fgets(line, sizeof line, stdin)) return;
  size_t length = strlen(line);
  if (input()) line[0] = 0;
  assert(strlen(line) == length); // bug: assertion
}

static void bad_unchecked_line(void) {
  char line[20];
  fgets(line, sizeof line, stdin);
  puts(line); // bug: uninitialized
}

static void ok_characters(void) {
  int character = getchar();
  if (character != EOF) counts[character] = putchar(character);
}

static void bad_characters(void) {
  counts[getchar()] = 1; // bug: out-of-bounds
}

static void ok_file(void) {
  FILE *file = fopen("log", "r+");
  if (!file) return perror("log");
  int record[4];
  setvbuf(file, NULL, _IONBF, 0);
  if (fread(record, sizeof *record, 4, file) == 4 && !feof(file)) fwrite(record, sizeof record, 1, file);
  fflush(NULL);
  fclose(file);
}

static void bad_file(void) {
  FILE *file = fopen("log", "r+");
  int record[4];
  if (fread(record, sizeof *record, 4, file) > 0) // bug: null-dereference
    output(record[3]); // bug: uninitialized
  if (input()) fread(record, sizeof *record, 5, file); // bug: out-of-bounds
  if (input()) fputc('x', (FILE *)record); // bug: invalid-pointer
  if (input()) free(file); // bug: invalid-free
  fclose(file);
  fputc('x', file); // bug: dangling-pointer
}

static void ok_buffer(void) {
  static char buffer[BUFSIZ];
  setbuf(stdout, buffer);
}

static void bad_buffer(void) {
  static char buffer[BUFSIZ - 1];
  setbuf(stdout, buffer); // bug: out-of-bounds
}

static void bad_state_changes(void) {
  int ended = feof(stdin);
  getchar();
  assert(feof(stdin) == ended); // bug: assertion
}

int main(void) {
  switch (input()) {
  case 0: ok_lines(); break;
  case 1: bad_lines(); break;
  case 2: ok_newline_is_cut(); break;
  case 3: bad_terminator_is_lost(); break;
  case 4: bad_length_after_a_cut(); break;
  case 5: bad_unchecked_line(); break;
  case 6: ok_characters(); break;
  case 7: bad_characters(); break;
  case 8: ok_file(); break;
  case 9: bad_file(); break;
  case 10: ok_buffer(); break;
  case 11: bad_buffer(); break;
  case 12: bad_state_changes(); break;
  }
  return 0;
}
