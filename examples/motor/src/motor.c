#include "motor.h"
#include "hal.h"

volatile uint8_t duty;

// The phases to drive for each of the six sectors that the Hall sensors tell. A loose cable gives 0 or 7.
static const uint8_t PHASES[7] = {0x00, 0x21, 0x06, 0x24, 0x18, 0x09, 0x12};

void pwm_handler(void) {
  PWM_PHASES = PHASES[HALL_INPUTS & 7];
  PWM_DUTY = duty;
}

int32_t battery_millivolts(void) {
  static const uint8_t CORRECTION[16] = {0, 1, 1, 2, 3, 3, 4, 4, 4, 4, 3, 3, 2, 1, 1, 0};
  int32_t raw = ADC_DATA;
  int32_t scaled = raw * 11;
  return scaled + CORRECTION[raw >> 8];
}
