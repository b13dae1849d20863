// A handler has each priority that it is given while it is enabled or running, and no other.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned by_settled = 1, by_raised = 1, by_promoted = 1, by_peer = 1;

static void settled(void) { by_settled = DATA; }
static void raised(void) { by_raised = DATA; }
static void promoted(void) { by_promoted = DATA; }
static void peer(void) { by_peer = DATA; }

static void worker(void) {
  USE(by_settled);
  USE(by_peer);
  USE(by_raised); // bug: division-by-zero
  USE(by_promoted); // bug: division-by-zero
  PRIORITY[2] = 0x20;
}

static void steps_down(void) {
  DISABLE(5);
  PRIORITY[5] = 0xc0;
  USE(by_peer); // bug: division-by-zero
  PRIORITY[5] = 0x80;
  ENABLE(5);
}

int main(void) {
  PRIORITY[0] = 0x20;
  for (int line = 0; line < 6; line++) PRIORITY[line] = 0x80;
  for (int line = 0; line < 6; line++) ENABLE(line);
  PRIORITY[1] = 0x20;
  for (;;) {}
}

VECTORS([16] = settled, raised, promoted, peer, worker, steps_down);
