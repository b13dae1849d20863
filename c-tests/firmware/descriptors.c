// A device has a descriptor on one path. The pointer that it holds on another path must not get lost.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "board.h"

static uint8_t table[8];
static unsigned spare, unrelated, written_first, written_second, sent_first, sent_second;
static unsigned *a = &written_first, *b = &written_second, *c = &sent_first, *d = &sent_second;

#define SEND_SPARE(descriptor) (descriptor = &spare, DMA_ADDRESS = (uint32_t)&descriptor)

// Each comes in both orders, as it matters which branch is analysed first.
static void write_through(void) {
  if (DATA) SEND_SPARE(a);
  else *a = 8; // alarm: invalid-pointer
  table[written_first] = 1; // bug: out-of-bounds
  if (DATA) *b = 8;
  else SEND_SPARE(b);
  table[written_second] = 1; // bug: out-of-bounds
}

static void read_and_send(void) {
  if (DATA) SEND_SPARE(c);
  else if (c) DMA_ADDRESS = (uint32_t)&c;
  table[sent_first] = 1; // bug: out-of-bounds
  if (DATA) { if (d) DMA_ADDRESS = (uint32_t)&d; }
  else SEND_SPARE(d);
  table[sent_second] = 1; // bug: out-of-bounds
}

int main(void) {
  read_and_send();
  write_through();
  table[unrelated] = 1;
}

VECTORS();
