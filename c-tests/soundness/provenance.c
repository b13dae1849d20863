// An address leads to its object whatever it went through, and a number that was not made of it does not.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

void start(uint32_t address);
static uint8_t table[8];
static uint8_t in_fields[4], in_volatile[4], in_array[4], in_loop[4], in_argument[4], in_bytes[4], laundered[4];
static uint8_t tested[4], measured[4], untouched[4];
static struct { uint32_t low : 12, high : 20; } fields;
static volatile uint32_t parked __attribute__((section(".shared")));
static uint32_t many[100];

static void handed_over(void) {
  fields.low = (uint32_t)in_fields;
  DMA_ADDRESS = fields.low;
  table[in_fields[0]] = 1; // bug: out-of-bounds

  parked = (uint32_t)in_volatile;
  DMA_ADDRESS = parked;
  table[in_volatile[0]] = 1; // bug: out-of-bounds

  many[DATA % 100] = (uint32_t)in_array >> 2;
  DMA_ADDRESS = many[DATA % 100];
  table[in_array[0]] = 1; // bug: out-of-bounds

  for (uint32_t next = 0; DATA; next = ~(uint32_t)in_loop) DMA_ADDRESS = ~next;
  table[in_loop[0]] = 1; // bug: out-of-bounds

  start((uint32_t)in_argument & 0x0fffffff);
  table[in_argument[0]] = 1; // bug: out-of-bounds

  uint8_t *pointer = in_bytes;
  for (int i = 0; i < 4; i++) DATA = ((uint8_t *)&pointer)[i];
  table[in_bytes[0]] = 1; // bug: out-of-bounds

  pointer = laundered;
  __asm__("" : "+r"(pointer));
  DMA_ADDRESS = (uint32_t)pointer;
  table[laundered[0]] = 1; // bug: out-of-bounds
}

static void kept(void) {
  DATA = (uint32_t)tested & 3;
  DATA = ((uint32_t)tested >> 8) != 0;
  table[tested[0]] = 1;
  DATA = (uint32_t)&measured[DATA & 3] - (uint32_t)measured;
  start(DATA);
  table[measured[0] + untouched[0]] = 1;
}

// A device that is given a member reaches that array from its start, and not what lies before it.
static struct { uint32_t mode; uint8_t bytes[8]; uint32_t after[2]; } uart;
static struct { uint32_t mode; uint8_t first[8], second[8]; } pair;
static struct { uint8_t header; uint32_t words[2]; } packet;

static void members(void) {
  DMA_ADDRESS = (uint32_t)&uart.bytes[7];
  table[uart.mode] = 1;
  table[uart.bytes[0]] = 1; // bug: out-of-bounds
  DMA_ADDRESS = (uint32_t)(pair.first + 8);
  table[pair.mode] = 1;
  table[pair.first[0]] = 1; // bug: out-of-bounds
  DMA_ADDRESS = (uint32_t)&packet + sizeof packet - 1;
  table[packet.header] = 1; // bug: out-of-bounds
}

int main(void) {
  handed_over();
  kept();
  members();
}

VECTORS();
