// Safety that rests on a relation between two values.
// laf-llvm: --solver off
#include "../case.h"

static void ok_lock_step(void) {
  int n = input(), x = 0, y = 0;
  while (x < n) { x++; y++; }
  assert(x == y);
}

static void ok_block_of_unknown_size(void) {
  int n = input();
  if (n < 1 || n > 100000) return;
  int *block = malloc((size_t)n * sizeof *block);
  if (!block) return;
  for (int i = 0; i < n; i++) block[i] = i;
  free(block);
}

static void bad_block_of_unknown_size(void) {
  int n = input();
  if (n < 1 || n > 100000) return;
  int *block = malloc((size_t)n * sizeof *block);
  if (!block) return;
  for (int i = 0; i <= n; i++) block[i] = i; // bug: out-of-bounds
  free(block);
}

static uint8_t frame[4096], copy[4096];

static void ok_count_down_walk_up(void) {
  unsigned n = (unsigned)input();
  if (n > sizeof frame) return;
  const uint8_t *from = frame;
  uint8_t *to = copy;
  while (n--) *to++ = *from++;
}

static void ok_offset_and_length(void) {
  unsigned at = (unsigned)input(), n = (unsigned)input();
  if (at > sizeof frame || n > sizeof frame - at) return;
  memset(frame + at, 0, n);
}

static void bad_offset_and_length(void) {
  unsigned at = (unsigned)input(), n = (unsigned)input();
  if (at + n > sizeof frame) return;
  memset(frame + at, 0, n); // bug: out-of-bounds
}

static void ok_filter_in_place(void) {
  int kept = 0;
  for (int i = 0; i < 4096; i++)
    if (input()) copy[kept++] = frame[i];
}

static void ok_binary_search(void) {
  int low = 0, high = 4096, key = input();
  while (low < high) {
    int mid = low + (high - low) / 2;
    if (frame[mid] < key) low = mid + 1; else high = mid;
  }
}

int main(void) {
  switch (input()) {
  case 0: ok_lock_step(); break;
  case 1: ok_block_of_unknown_size(); break;
  case 2: bad_block_of_unknown_size(); break;
  case 3: ok_count_down_walk_up(); break;
  case 4: ok_offset_and_length(); break;
  case 5: bad_offset_and_length(); break;
  case 6: ok_filter_in_place(); break;
  case 7: ok_binary_search(); break;
  }
  return 0;
}
