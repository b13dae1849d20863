// The user's `after` and `priority` say when a handler can start.
// toml: [[handler]]
// toml: name = "late"
// toml: after = "start"
// toml: priority = 2
// toml: [[handler]]
// toml: name = "peer"
// toml: priority = 2
// toml: [[handler]]
// toml: name = "urgent"
// toml: priority = 1
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned before, behind, by_peer = 1, by_urgent = 1, by_unstated = 1;

static void peer(void) { by_peer = DATA; }
static void urgent(void) { by_urgent = DATA; }
static void unstated(void) { by_unstated = DATA; }

static void late(void) {
  DATA = 200 / before;
  if (DATA) DATA = 200 / behind; // bug: division-by-zero
  USE(by_peer);
  USE(by_urgent); // bug: division-by-zero
  USE(by_unstated); // bug: division-by-zero
}

static void start(void) {}

int main(void) {
  REGISTER(0xe000e100u) = 15;
  before = 1;
  start();
  behind = 1;
  for (;;) {}
}

VECTORS([16] = late, peer, urgent, unstated);
