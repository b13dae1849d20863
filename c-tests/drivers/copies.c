// A copy into a member of an unknown element is kept out of the other members, and may still read them.
// laf-llvm: --effort quick
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

void *memcpy(void *, const void *, __SIZE_TYPE__);

static struct slot { uint8_t shown[8], staged[8]; } slots[20];
static uint8_t table[4];

int main(void) {
  slots[3].staged[0] = 9;
  memcpy(slots[DATA % 20].shown, slots[3].staged, DATA % 8);
  table[slots[4].staged[0]] = 1;
  table[slots[4].shown[0]] = 1; // bug: out-of-bounds
}
