#include "hal.h"
#include "motor.h"

enum { SPEED_LIMIT_SLOT = 1, EMPTY_MILLIVOLTS = 33000 };

extern uint32_t bss_start[], bss_end[], stack_top[];

int main(void) {
  uint16_t limit;
  hal_read_setting(SPEED_LIMIT_SLOT, &limit);
  serial_start();
  for (;;) {
    uint8_t speed = serial_speed();
    if (speed > limit) speed = limit;
    duty = battery_millivolts() > EMPTY_MILLIVOLTS ? speed : 0;
    hal_delay(100);
  }
}

void reset_handler(void) {
  for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
  main();
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*exceptions[15])(void), (*interrupts[4])(void);
} vectors = {stack_top, {reset_handler}, {[PWM_INTERRUPT] = pwm_handler}};
