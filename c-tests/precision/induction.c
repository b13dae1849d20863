// Induction variables: values that move in step with the rounds of a loop.
// laf-llvm: --solver off
#include "../case.h"

static int32_t samples[3000];
static uint8_t bytes[100000];

static unsigned up_to(unsigned most) {
  unsigned count = (unsigned)input();
  return count > most ? most : count;
}

static void ok_walk_to_an_end(void) {
  for (int32_t *walk = samples, *end = samples + up_to(3000); walk != end; walk++) *walk = 0;
}

static void bad_walk_past_an_end(void) {
  for (int32_t *walk = samples, *end = samples + up_to(3000); walk <= end; walk++) *walk = 0; // bug: out-of-bounds
}

static void ok_two_at_a_time(void) {
  const int32_t *walk = samples;
  for (unsigned left = up_to(1500); left; left--, walk += 2) output(walk[0] ^ walk[1]);
}

static void bad_two_at_a_time(void) {
  const int32_t *walk = samples;
  for (unsigned left = up_to(1500); left; left--, walk += 2) output(walk[2]); // bug: out-of-bounds
}

static void ok_bounded_sum(void) {
  int sum = 0;
  for (unsigned index = 0, count = up_to(8000000); index < count; index++) sum += (uint8_t)input();
  output(sum);
}

static void bad_bounded_sum(void) {
  int sum = 0;
  for (unsigned index = 0, count = up_to(9000000); index < count; index++) sum += (uint8_t)input(); // bug: signed-overflow
  output(sum);
}

static void ok_sum_over_two_loops(void) {
  int rows = (int)up_to(2000), columns = (int)up_to(2000), set = 0;
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++)
      if (input()) set += 500;
  output(set);
}

static void bad_sum_over_two_loops(void) {
  int rows = (int)up_to(2000), columns = (int)up_to(2000), set = 0;
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++)
      if (input()) set += 600; // bug: signed-overflow
  output(set);
}

static void ok_escaped_copy(void) {
  unsigned written = 0;
  for (unsigned index = 0, count = up_to(50000); index < count; index++) {
    if (input()) bytes[written++] = '\\';
    bytes[written++] = 1;
  }
}

static void bad_escaped_copy(void) {
  unsigned written = 0;
  for (unsigned index = 0, count = up_to(50001); index < count; index++) {
    if (input()) bytes[written++] = '\\'; // bug: out-of-bounds
    bytes[written++] = 1;                 // bug: out-of-bounds
  }
}

static void ok_in_chunks(void) {
  uint8_t *to = bytes;
  for (unsigned left = up_to(sizeof bytes); left > 0;) {
    unsigned chunk = left < 64 ? left : 64;
    memset(to, 0, chunk);
    to += chunk, left -= chunk;
  }
}

static void bad_in_chunks(void) {
  uint8_t *to = bytes + 1;
  for (unsigned left = up_to(sizeof bytes); left > 0;) {
    unsigned chunk = left < 64 ? left : 64;
    memset(to, 0, chunk); // bug: out-of-bounds
    to += chunk, left -= chunk;
  }
}

static void ok_reverse_a_block(void) {
  unsigned size = up_to(100000);
  uint8_t *block = size ? calloc(size, 1) : 0;
  if (!block) return;
  for (unsigned low = 0, high = size - 1; low < high; low++, high--) block[low] = block[high];
  free(block);
}

static void bad_reverse_a_block(void) {
  unsigned size = up_to(100000);
  uint8_t *block = size ? calloc(size, 1) : 0;
  if (!block) return;
  for (unsigned low = 0, high = size; low < high; low++, high--) output(block[high]); // bug: out-of-bounds
  free(block);
}

static void ok_ring_of_unknown_size(void) {
  unsigned size = up_to(100000), head = 0;
  uint8_t *ring = size ? malloc(size) : 0;
  while (ring && input()) {
    ring[head] = 1;
    head = input() ? (head + 1) % size : head + 1 == size ? 0 : head + 1;
  }
  free(ring);
}

static void bad_ring_of_unknown_size(void) {
  unsigned size = up_to(100000), head = 0;
  uint8_t *ring = size ? malloc(size) : 0;
  while (ring && input()) {
    ring[head] = 1; // bug: out-of-bounds
    head = head == size ? 0 : head + 1;
  }
  free(ring);
}

static void ok_in_step_through_a_wrap(void) {
  uint8_t sent = 3, acknowledged = 3;
  while (input()) sent++, acknowledged++;
  assert(sent == acknowledged);
}

static void bad_in_step_until_a_wrap(void) {
  uint8_t sent = 3;
  uint16_t acknowledged = 3;
  while (input()) sent++, acknowledged++;
  assert(sent == acknowledged); // bug: assertion
}

static void bad_ahead_until_a_wrap(void) {
  unsigned behind = 0, ahead = 5;
  while (input()) behind++, ahead++;
  assert(behind < ahead); // bug: assertion
}

int main(void) {
  switch (input()) {
  case 0: ok_walk_to_an_end(); break;
  case 1: bad_walk_past_an_end(); break;
  case 2: ok_two_at_a_time(); break;
  case 3: bad_two_at_a_time(); break;
  case 4: ok_bounded_sum(); break;
  case 5: bad_bounded_sum(); break;
  case 6: ok_sum_over_two_loops(); break;
  case 7: bad_sum_over_two_loops(); break;
  case 8: ok_escaped_copy(); break;
  case 9: bad_escaped_copy(); break;
  case 10: ok_in_chunks(); break;
  case 11: bad_in_chunks(); break;
  case 12: ok_reverse_a_block(); break;
  case 13: bad_reverse_a_block(); break;
  case 14: ok_ring_of_unknown_size(); break;
  case 15: bad_ring_of_unknown_size(); break;
  case 16: ok_in_step_through_a_wrap(); break;
  case 17: bad_in_step_until_a_wrap(); break;
  case 18: bad_ahead_until_a_wrap(); break;
  }
  return 0;
}
