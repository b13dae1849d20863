// An image with the RP2040's second-stage loader has that chip's ROM and its single-cycle I/O.
// build: sed -e s/0x10000000/0x20040000/ -e s/0x08000000/0x10000000/ $BOARD/board.ld
// build: -e "s/^  .text :/  .boot2 : { KEEP(*(.boot2)) } > FLASH &/" > pico.ld &&
// build: arm-none-eabi-gcc -mcpu=cortex-m0plus -g -w -I$BOARD -nostdlib -T pico.ld $CASE $BOARD/start.c -o image.elf
#include "start.h"

__attribute__((used, section(".boot2"))) const uint8_t loader[256] = {1};
struct device { uint32_t registers[8], status; };
struct device *unset;

static uint32_t read(uint32_t *word) { return *word; } // bug: null-dereference

int main(void) {
  REGISTER(0xd0000014u) = REGISTER(0x14000000u) + REGISTER(0x18000060u) + *(const uint16_t *)0x14;
  if (PORT) REGISTER(0xd0001000u) = 1; // bug: invalid-pointer
  if (PORT) *(uint16_t *)0x14 = 1; // bug: null-dereference
  if (PORT) PORT = unset->status; // bug: null-dereference
  static struct device own;
  struct device *either = PORT ? &own : 0;
  PORT = read(&either->status);
}
