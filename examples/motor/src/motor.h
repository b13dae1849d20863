#pragma once
#include <stdint.h>

extern volatile uint8_t duty;

void pwm_handler(void);
int32_t battery_millivolts(void);
void serial_start(void);
uint8_t serial_speed(void);
