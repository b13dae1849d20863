// What a function with no body may keep from one call to the next, and what it cannot reach.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

struct port { uint8_t *buffer; };
void bind_buffer(struct port *, uint8_t *), receive(struct port *), subscribe(void (*)(void)), poll_all(void);
void measure(uint32_t *, uint32_t *), show(uint32_t);
uint8_t *aligned(uint8_t *);
static uint8_t table[8];

static void linked(void) {
  static struct port port, copy, other;
  static uint8_t line[4], unrelated[4], returned[4];
  bind_buffer(&port, line);
  line[0] = 0;
  receive(&other);
  table[line[0]] = 1;
  copy = port;
  receive(&copy);
  table[line[0]] = 1; // bug: out-of-bounds
  line[0] = 0;
  DMA_ADDRESS = (uint32_t)port.buffer;
  table[line[0]] = 1; // bug: out-of-bounds

  uint8_t *start = aligned(returned);
  returned[0] = 0;
  DMA_ADDRESS = (uint32_t)start;
  table[returned[0]] = 1; // bug: out-of-bounds
  table[unrelated[0]] = 1;
}

// A number that it wrote leads nowhere.
static void numbers(void) {
  uint32_t width, height;
  measure(&width, &height);
  if (height >= 8) return;
  show(width);
  DATA = width;
  table[height] = 1;
}

static int divisor = 1, other_divisor = 1;
static void on_event(void) { divisor = 0; }

static void called_later(void) {
  poll_all();
  DATA = 8 / divisor;
  subscribe(on_event);
  divisor = 1;
  poll_all();
  DATA = 8 / other_divisor;
  DATA = 8 / divisor; // bug: division-by-zero
}

int main(void) {
  linked();
  numbers();
  called_later();
  return 0;
}
