// Which volatile objects keep their value.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "board.h"

void watch(volatile unsigned *);

static uint8_t table[8], plain_buffer[4];
static volatile unsigned kept, watched, watched_later, by_device, by_descriptor, by_late_descriptor;
static volatile unsigned placed __attribute__((section(".shared")));
extern volatile unsigned elsewhere;
static struct { volatile unsigned *buffer; } descriptor = {&by_descriptor}, late_descriptor;
static struct { unsigned before; uint8_t bytes[4]; } partly_given;

static void timer(void) { kept = DATA & 7; }

static void locals(void) {
  volatile unsigned private = 3, array[2] = {1, 2}, taken = 3;
  table[private] = table[array[1]];
  watch(&taken);
  taken = 3;
  table[taken] = 1; // bug: out-of-bounds
}

int main(void) {
  watch(&watched);
  watched = 0;
  DMA_ADDRESS = (uint32_t)&by_device;
  DMA_ADDRESS = (uint32_t)&descriptor;
  DMA_ADDRESS = (uint32_t)&late_descriptor;
  DMA_ADDRESS = (uint32_t)partly_given.bytes;
  late_descriptor.buffer = &by_late_descriptor;
  for (;;) switch (DATA & 15) {
    case 0: table[kept] = table[partly_given.before]; break;
    case 1: table[watched] = 1; break; // bug: out-of-bounds
    case 2: table[by_device] = 1; break; // bug: out-of-bounds
    case 3: table[by_descriptor] = 1; break; // bug: out-of-bounds
    case 4: table[by_late_descriptor] = 1; break; // bug: out-of-bounds
    case 5: table[placed] = 1; break; // bug: out-of-bounds
    case 6: table[elsewhere] = 1; break; // bug: out-of-bounds
    case 7: watched_later = 0; table[watched_later] = 1; break; // bug: out-of-bounds
    case 8: watch(&watched_later); break;
    case 9: table[plain_buffer[0]] = 1; break; // bug: out-of-bounds
    case 10: DMA_ADDRESS = (uint32_t)plain_buffer; break;
    case 11: table[partly_given.bytes[1]] = 1; break; // bug: out-of-bounds
    case 12: locals(); break;
    }
}

VECTORS([16] = timer);
