// Loops of every shape: counted, uncertain, nested, with many exits, and entered in the middle.
#include "../case.h"

static int table[100], grid[6][7];
static uint8_t large[1 << 20];

static void ok_uncertain_bound(void) {
  int count = input();
  if (count > 100) return;
  for (int i = 0; i < count; i++) table[i] = i;
}

static void bad_uncertain_bound(void) {
  int count = input();
  if (count > 100) return;
  for (int i = 0; i <= count; i++) table[i] = i; // bug: out-of-bounds
}

static void ok_nested(void) {
  while (input())
    for (int row = 0; row < 6 && input(); row++)
      for (int column = row; column < 7; column++) grid[row][column] = row;
  assert(grid[input() & 3][2] < 6);
}

static void bad_nested(void) {
  while (input())
    for (int row = 0; row < 6 && input(); row++)
      for (int column = 0; column <= row + 2; column++) grid[row][column] = row; // bug: out-of-bounds
}

static int search(int limit) {
  for (int i = 0;; i++) {
    if (i == limit) return -1;
    if (input() == 0) break;
    if (input() == 1) return i;
  }
  return 0;
}

static void ok_many_exits(void) {
  int found = search(100);
  if (found >= 0) table[found] = 0;
}

static void bad_many_exits(void) {
  table[search(100)] = 0; // bug: out-of-bounds
}

static void ok_irreducible(void) {
  int i = 0;
  if (input()) goto middle;
  while (i < 99) {
    table[i++] = 1;
  middle:
    table[i] = 2;
  }
}

static void bad_irreducible(void) {
  int i = 0;
  if (input()) {
    i = 100;
    goto middle;
  }
  while (i < 99) {
    table[i++] = 1;
  middle:
    table[i] = 2; // bug: out-of-bounds
  }
}

static void ok_large_array(void) {
  for (int i = 0; i < 1 << 20; i++) large[i] = (uint8_t)(i & 15);
  assert(large[input() & 0xfffff] < 16);
}

static void bad_large_array(void) {
  for (int i = 0; i < 1 << 20; i++) large[i] = (uint8_t)(i & 31);
  assert(large[input() & 0xfffff] < 16); // bug: assertion
}

// The inner loop leaves `tail` alone, though it lies in bytes that the loop slices.
static struct {
  uint8_t bytes[64];
  uint32_t head, tail;
} ring;

static void drain(uint32_t modulus) {
  while (ring.head == ring.tail) {
    ring.bytes[ring.head] = (uint8_t)input();
    if (input()) ring.head = (ring.head + 1) % 64;
  }
  ring.tail = (ring.tail + 1) % modulus;
}

static void ok_ring(void) {
  for (;;) {
    drain(64);
    output(ring.bytes[ring.tail]);
  }
}

static void bad_ring(void) {
  for (;;) {
    drain(65);
    output(ring.bytes[ring.tail]); // bug: out-of-bounds
  }
}

// The fault needs a word that is written a byte at a time, and many rounds.
static void bad_mixed_widths(void) {
  union {
    uint32_t word;
    uint8_t bytes[4];
  } value = {0};
  while (input()) {
    value.bytes[1]++;
    assert(value.word != 200 << 8); // bug: assertion
  }
}

static void ok_mixed_widths(void) {
  union {
    uint32_t word;
    uint8_t bytes[4];
  } value = {0};
  while (input()) {
    value.bytes[1]++;
    assert(value.word != 200);
  }
}

int main(void) {
  void (*const cases[])(void) = {
      ok_uncertain_bound, bad_uncertain_bound, ok_nested,      bad_nested,      ok_many_exits,
      bad_many_exits,     ok_irreducible,      bad_irreducible, ok_large_array,  bad_large_array,
      ok_ring,            bad_ring,            ok_mixed_widths, bad_mixed_widths,
  };
  cases[(unsigned)input() % (sizeof cases / sizeof *cases)]();
}
