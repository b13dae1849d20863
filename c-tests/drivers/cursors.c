// A cursor with a count of what is left and a state, across a main loop. The first pass alone must keep them together.
// laf-llvm: --effort quick
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

enum { OFF, WORDS, BYTES };
struct channel { uint8_t mode; uint16_t words[5]; uint16_t *next; uint8_t left; };
static struct channel good, long_by_one, never_stopped;
static uint16_t spare[12];

static const char *text;
static unsigned text_left;

static struct { uint8_t at, left, bytes[10]; } indexed;
static struct { int is_open; unsigned *slot; } door, loose_door;
static unsigned slots[2];

static void start(struct channel *channel, int mode, uint16_t *from, int count) {
  channel->mode = mode, channel->next = from, channel->left = count;
}

static void ok_step(struct channel *channel) {
  if (channel->mode == OFF) return;
  DATA = *channel->next++;
  if (--channel->left == 0) channel->mode = OFF;
}

static void bad_length(struct channel *channel) {
  if (channel->mode == OFF) return;
  DATA = *channel->next++; // bug: out-of-bounds
  if (--channel->left == 0) channel->mode = OFF;
}

static void bad_stop(struct channel *channel) {
  if (channel->mode == OFF) return;
  DATA = *channel->next++; // bug: out-of-bounds
  if (--channel->left == 0) channel->mode = BYTES;
}

static void ok_chunks(void) {
  unsigned chunk = text_left < 4 ? text_left : 4;
  if (text_left) DATA = *text;
  text += chunk;
  text_left -= chunk;
}

static void ok_index(void) {
  if (indexed.left) DATA = indexed.bytes[indexed.at++], indexed.left--;
}

int main(void) {
  text = "", text_left = 0;
  for (;;) switch (DATA) {
    case 0: start(&good, WORDS, good.words, 5); break;
    case 1: start(&good, BYTES, spare, 12); break;
    case 2: ok_step(&good); break;
    case 3: start(&long_by_one, WORDS, long_by_one.words, 6); break;
    case 4: bad_length(&long_by_one); break;
    case 5: start(&never_stopped, WORDS, spare, 12); break;
    case 6: bad_stop(&never_stopped); break;
    case 7: text = "a short line", text_left = 12; break;
    case 8: ok_chunks(); break;
    case 9: indexed.at = 2, indexed.left = 8; break;
    case 10: ok_index(); break;
    case 11: door.slot = slots, door.is_open = 1; break;
    case 12: door.slot = 0, door.is_open = 0; break;
    case 13: if (door.is_open) *door.slot = 1; break;
    case 14: loose_door.slot = slots, loose_door.is_open = 1; break;
    case 15: loose_door.slot = 0, loose_door.is_open = 2; break;
    case 16: if (loose_door.is_open) *loose_door.slot = 1; break; // bug: null-dereference
    }
}
