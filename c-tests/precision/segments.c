// Parts of arrays whose bounds are not constants: what is initialised, and where a string ends.
// laf-llvm: --solver off
#include "../case.h"

static int count_up_to(int most) {
  int count = input();
  return count < 1 || count > most ? most : count;
}

static void ok_filled_then_read(void) {
  int values[5000], count = count_up_to(5000);
  for (int index = 0; index < count; index++) values[index] = 1 + (index & 3);
  for (int index = 0; index < count; index++) output(60 / values[index]);
}

static void bad_read_one_more(void) {
  int values[5000], count = count_up_to(4999);
  for (int index = 0; index < count; index++) values[index] = 1;
  for (int index = 0; index <= count; index++) output(values[index]); // bug: uninitialized
}

static void bad_filled_from_one(void) {
  int values[5000], count = count_up_to(5000);
  for (int index = 1; index < count; index++) values[index] = 1;
  for (int index = 0; index < count; index++) output(values[index]); // bug: uninitialized
}

static void bad_filled_with_gaps(void) {
  int values[5000], count = count_up_to(5000);
  for (int index = 0; index < count; index++)
    if (input()) values[index] = 1;
  output(values[count - 1]); // bug: uninitialized
}

static void bad_overwritten_with_rubbish(void) {
  int values[5000], rubbish[2], count = count_up_to(5000);
  for (int index = 0; index < count; index++) values[index] = 1;
  memcpy(&values[count / 2], rubbish, sizeof(int));
  output(values[count - 1]); // bug: uninitialized
}

static void ok_block_of_unknown_size(void) {
  int count = count_up_to(100000);
  struct point { short x, y; } *points = malloc((size_t)count * sizeof *points);
  if (!points) return;
  for (int index = 0; index < count; index++) points[index].x = 1, points[index].y = 2;
  output(points[(unsigned)input() % (unsigned)count].y);
  free(points);
}

static void bad_one_member_left_out(void) {
  int count = count_up_to(100000);
  struct point { short x, y; } *points = malloc((size_t)count * sizeof *points);
  if (!points) return;
  for (int index = 0; index < count; index++) points[index].x = 1;
  output(points[(unsigned)input() % (unsigned)count].y); // bug: uninitialized
  free(points);
}

static void ok_stack(void) {
  int stack[400], depth = 0;
  while (input())
    if (input() && depth < 400) stack[depth++] = input();
    else if (depth > 0) output(stack[--depth]);
}

static void bad_stack(void) {
  int stack[400], depth = 0;
  while (input())
    if (input() && depth < 399) stack[depth++] = input();
    else if (depth > 0) output(stack[depth--]); // bug: uninitialized
}

static void ok_rows_and_columns(void) {
  short image[3000][2000];
  int rows = count_up_to(3000);
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < 2000; column++) image[row][column] = 1;
  output(image[rows - 1][input() & 1023]);
}

static void bad_rows_and_columns(void) {
  short image[3000][2000];
  int rows = count_up_to(3000);
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < 1000; column++) image[row][column] = 1;
  output(image[rows - 1][input() & 1023]); // bug: uninitialized
}

static void ok_copied_prefix(void) {
  static uint8_t received[900];
  uint8_t kept[900];
  int count = count_up_to(900);
  memcpy(kept, received, (size_t)count);
  output(kept[count - 1]);
}

static void bad_copied_prefix(void) {
  static uint8_t received[900];
  uint8_t kept[900];
  int count = count_up_to(899);
  memcpy(kept, received, (size_t)count);
  output(kept[count]); // bug: uninitialized
}

static int read_line(char *line, int room) {
  int length = 0, next;
  while (length < room - 1 && (next = input()) >= 0) line[length++] = (char)next;
  return length;
}

static void ok_line_with_a_terminator(void) {
  char line[700];
  line[read_line(line, sizeof line)] = 0;
  for (const char *walk = line; *walk; walk++) output(*walk);
}

static void ok_length_of_such_a_line(void) {
  char line[700];
  line[read_line(line, sizeof line)] = 0;
  output((int)strlen(line));
}

static void bad_terminator_overwritten(void) {
  char line[700];
  int length = read_line(line, sizeof line);
  line[length] = 0;
  line[count_up_to(699)] = 'x';
  for (const char *walk = line; *walk; walk++) continue; // bug: uninitialized|out-of-bounds
}

static void bad_length_with_no_terminator(void) {
  char line[700];
  line[read_line(line, sizeof line)] = '\n';
  output((int)strlen(line)); // bug: uninitialized|out-of-bounds
}

static void bad_steps_over_the_terminator(void) {
  static char line[700];
  line[read_line(line, sizeof line)] = 0;
  for (const char *walk = line; *walk; walk += 2) continue; // bug: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: ok_filled_then_read(); break;
  case 1: bad_read_one_more(); break;
  case 2: bad_filled_from_one(); break;
  case 3: bad_filled_with_gaps(); break;
  case 4: bad_overwritten_with_rubbish(); break;
  case 5: ok_block_of_unknown_size(); break;
  case 6: bad_one_member_left_out(); break;
  case 7: ok_stack(); break;
  case 8: bad_stack(); break;
  case 9: ok_rows_and_columns(); break;
  case 10: bad_rows_and_columns(); break;
  case 11: ok_copied_prefix(); break;
  case 12: bad_copied_prefix(); break;
  case 13: ok_line_with_a_terminator(); break;
  case 14: ok_length_of_such_a_line(); break;
  case 15: bad_terminator_overwritten(); break;
  case 16: bad_length_with_no_terminator(); break;
  case 17: bad_steps_over_the_terminator(); break;
  }
  return 0;
}
