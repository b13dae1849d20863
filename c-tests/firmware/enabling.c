// A handler runs only once its interrupt is enabled.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "board.h"

static struct port { uint8_t bytes[4]; unsigned used; } *early, *late, *switched, *chained, *never, *ticking;
static unsigned divisor = 1;

static void put(struct port *port) { port->bytes[port->used++ % 4] = 1; } // alarm: data-race

static void after_set_up(void) { put(early); divisor = DATA; }
static void before_set_up(void) { late->used = 0; } // bug: null-dereference
static void while_switching(void) { put(switched); ENABLE(3); }
static void by_a_handler(void) { chained->used = 0; } // bug: null-dereference
static void by_unseen_code(void) { never->used = 0; } // bug: null-dereference
static void tick(void) { put(ticking); }

int main(void) {
  static struct port first;
  struct port on_stack = {0};
  early = ticking = &on_stack;
  ENABLE(0);
  REGISTER(0xe000e010u) = 7;
  ENABLE(1);
  late = switched = &first;
  ENABLE(2);
  chained = never = &first;
  for (;;) {
    DISABLE(2);
    switched = 0;
    switched = &on_stack;
    ENABLE(2);
    DISABLE(0);
    if (divisor) DATA = 8 / divisor;
    ENABLE(0);
    DISABLE(1);
    if (divisor) DATA = 8 / divisor; // bug: division-by-zero
  }
}

VECTORS([15] = tick, after_set_up, before_set_up, while_switching, by_a_handler, by_unseen_code);
