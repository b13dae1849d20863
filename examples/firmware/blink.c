// A timer blinks an LED, and stops it after a while.
#include "blink.h"
#include "board.h"

enum { TICKS_PER_SECOND = 10, TICKS_UNTIL_STOP = 600 };

static volatile uint32_t period, ticks;

void timer_handler(void) {
  if (period == 0) return;
  if (++ticks % period == 0) LEDS ^= 1;
  if (ticks == TICKS_UNTIL_STOP) period = 0;
}

void blink_set_period(uint8_t tenths_of_a_second) {
  ticks = 0;
  period = tenths_of_a_second;
}

uint32_t blink_per_minute(void) {
#ifndef FAULTY
  // The handler could otherwise clear the period between the test and the division.
  disable_interrupts();
#endif
  uint32_t rate = period == 0 ? 0 : 30 * TICKS_PER_SECOND / period;
  enable_interrupts();
  return rate;
}

void blink_start(void) {
  SYSTICK->reload = CLOCK_HZ / TICKS_PER_SECOND - 1;
  SYSTICK->control = 7;
}
