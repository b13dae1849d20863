// An access that may stray gets the finding. The pointers beside it, and all their uses, get none.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

void *memcpy(void *, const void *, __SIZE_TYPE__);

struct setup { uint8_t kind, number; uint16_t value; };
struct device { struct setup setup; void (*done)(struct device *); unsigned *counter; };
static struct device by_words, by_copy, sent, cleared;
static unsigned events;
static uint8_t packet[64];

static void count(struct device *device) { *device->counter = 1; }

static void receive(void *into, unsigned words) {
  for (unsigned i = 0; i < words; i++) ((uint16_t *)into)[i] = DATA; // bug: out-of-bounds
}

static void send(const void *from, unsigned bytes) {
  for (unsigned i = 0; i < bytes; i++) DATA = ((const uint8_t *)from)[i]; // bug: out-of-bounds
}

static void clear(void *all, unsigned bytes) {
  for (unsigned i = 0; i < bytes; i++) ((uint8_t *)all)[i] = 0; // bug: out-of-bounds
}

int main(void) {
  by_words = by_copy = sent = cleared = (struct device){.done = count, .counter = &events};
  for (;;) switch (DATA) {
    case 0: receive(&by_words.setup, DATA % 512); break;
    case 1: by_words.done(&by_words); break;
    case 2: packet[DATA % 64] = DATA; break;
    case 3: memcpy(&by_copy.setup, packet, DATA % 64); break; // bug: out-of-bounds
    case 4: by_copy.done(&by_copy); break;
    case 5: send(&sent.setup, DATA % 512); break;
    case 6: sent.done(&sent); break;
    case 7: clear(&cleared, DATA % 512); return *cleared.counter; // bug: null-dereference
    }
}
