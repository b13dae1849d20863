#include "hal.h"
#include "motor.h"

enum { SIZE = 32 };

static volatile uint8_t ring[SIZE];
static uint8_t seen[SIZE];

void serial_start(void) { hal_start(ring, SIZE); }

// Each byte is a speed. One counts only if the round before had the same byte in its place.
uint8_t serial_speed(void) {
  uint32_t next = SIZE - DMA_REMAINING;
  uint32_t last = next == 0 ? SIZE - 1 : next - 1;
  uint8_t speed = ring[last];
  uint8_t earlier = seen[last];
  seen[last] = speed;
  return speed == earlier ? speed : 0;
}
