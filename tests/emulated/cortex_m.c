// The LM3S6965. BASEPRI keeps the handler out, unless that is too urgent.
#include "board.h"
#include "variables.h"

void start(void) {
  *(volatile uint8_t *)0xe000e400 = FAULTY ? 0x20 : 0x80;
  REGISTER(0xe000e100) = 1;
}

void unlock(unsigned saved) { __asm__ volatile("msr basepri, %0\n isb" ::"r"(saved) : "memory"); }

unsigned lock(void) {
  unsigned saved;
  __asm__ volatile("mrs %0, basepri" : "=r"(saved));
  __asm__ volatile("msr basepri_max, %0" ::"r"(0x40) : "memory");
  return saved;
}

void provoke(void) {
  REGISTER(0xe000e200) = 1;
  __asm__ volatile("dsb\n isb" ::: "memory");
}

void put(char letter) { REGISTER(0x4000c000) = letter; }

void stop(void) {
  for (;;) REGISTER(0xe000ed0c) = 0x05fa0004;
}

void reset(void) {
  set_variables_up();
  main();
}

__attribute__((used, section(".vectors"))) void (*const vectors[])(void) = {(void (*)(void))stack_top, reset, [16] = on_interrupt};
