#pragma once
#include <stdint.h>

void blink_start(void);
// A period of zero stops the blinking.
void blink_set_period(uint8_t tenths_of_a_second);
uint32_t blink_per_minute(void);
void timer_handler(void);
