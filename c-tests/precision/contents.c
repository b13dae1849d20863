// Safety that rests on what an array holds.
// laf-llvm: --solver off
#include "../case.h"

static int six[6];

static void ok_tested_then_reloaded(void) {
  unsigned pick[64];
  for (int i = 0; i < 64; i++) pick[i] = (unsigned)input();
  int k = input() & 63;
  if (pick[k] < 6) six[pick[k]] = 1;
}

static void bad_tested_another_element(void) {
  unsigned pick[64];
  for (int i = 0; i < 64; i++) pick[i] = (unsigned)input();
  int k = input() & 63, j = input() & 63;
  if (pick[k] < 6) six[pick[j]] = 1; // bug: out-of-bounds
}

static void ok_filled_by_a_long_loop(void) {
  int samples[20000];
  for (int i = 0; i < 20000; i++) samples[i] = 1 + (i & 3);
  output(60 / samples[(unsigned)input() % 20000]);
}

static void bad_last_element_left_out(void) {
  int samples[20000];
  for (int i = 0; i < 19999; i++) samples[i] = 1;
  output(samples[19999 - (input() & 1)]); // bug: uninitialized
}

static struct { uint8_t channel; uint32_t stamp; } events[500];

static void ok_field_of_many_structs(void) {
  while (input()) {
    unsigned at = (unsigned)input() % 500;
    events[at].channel = (uint8_t)((unsigned)input() % 6);
    events[at].stamp = (uint32_t)input();
    six[events[(unsigned)input() % 500].channel] = 1;
  }
}

static struct { uint8_t byte[48]; unsigned head; } ring;

static void ok_ring_buffer(void) {
  while (input()) {
    ring.byte[ring.head] = 1;
    if (++ring.head == 48) ring.head = 0;
  }
}

static void ok_terminated_text(void) {
  char line[300];
  for (int i = 0; i < 299; i++) line[i] = (char)input();
  line[299] = 0;
  int n = 0;
  while (line[n]) n++;
  output(n);
}

static void ok_state_machine(void) {
  static uint8_t payload[32];
  enum { IDLE, LENGTH, BODY } state = IDLE;
  unsigned length = 0, got = 0;
  while (input()) {
    uint8_t byte = (uint8_t)input();
    switch (state) {
    case IDLE: if (byte == 2) state = LENGTH; break;
    case LENGTH: length = byte; got = 0; state = length >= 1 && length <= 32 ? BODY : IDLE; break;
    case BODY: payload[got++] = byte; if (got == length) state = IDLE; break;
    }
  }
}

int main(void) {
  switch (input()) {
  case 0: ok_tested_then_reloaded(); break;
  case 1: bad_tested_another_element(); break;
  case 2: ok_filled_by_a_long_loop(); break;
  case 3: bad_last_element_left_out(); break;
  case 4: ok_field_of_many_structs(); break;
  case 5: ok_ring_buffer(); break;
  case 6: ok_terminated_text(); break;
  case 7: ok_state_machine(); break;
  }
  return 0;
}
