// A loop tests one variable and moves others with it. The first pass alone must bound them all.
// laf-llvm: --effort quick
// targets: thumbv7m-none-eabi x86_64-linux-gnu
// clang: -ffreestanding
#include <stdint.h>

int input(void);

static uint16_t words[300];
static uint8_t bytes[600];

static void ok_down(uint16_t *to, uint16_t count) {
  while (count--) *to++ = 1;
}

static void bad_down(uint16_t *to, uint16_t count) {
  while (count--) *to++ = 1; // bug: out-of-bounds
}

static void ok_pairs(int count) {
  for (int i = 0, j = 0; i < count; i++, j += 2) bytes[j + 1] = words[i];
}

static void bad_pairs(int count) {
  for (int i = 0, j = 1; i < count; i++, j += 2) bytes[j + 1] = words[i]; // bug: out-of-bounds
}

static void bad_step_varies(int count) {
  uint8_t *to = bytes;
  for (int i = 0; i < count; i++) {
    *to++ = 0; // bug: out-of-bounds
    if (i > 100) to += 2;
  }
}

static void bad_counter_wraps(void) {
  uint8_t *to = bytes;
  for (uint8_t i = 0; i != 7 || input(); i++) *to++ = 0; // bug: out-of-bounds
}

int main(void) {
  unsigned count = (unsigned)input() % 301;
  switch (input()) {
  case 0: ok_down(words, count); break;
  case 1: bad_down(words + 1, count); break;
  case 2: ok_pairs(count); break;
  case 3: bad_pairs(count); break;
  case 4: bad_step_varies(count); break;
  case 5: bad_counter_wraps(); break;
  }
  return 0;
}
