// QEMU's `virt` board. MIE keeps the handler out, and the bit next to it does not.
#include "board.h"
#include "variables.h"

#define SOFTWARE_INTERRUPT REGISTER(0x2000000)
enum { MIE = 8, MPIE = 0x80, MSIE = 8 };

__attribute__((interrupt("machine"), aligned(4))) static void trap(void) {
  SOFTWARE_INTERRUPT = 0;
  on_interrupt();
}

void start(void) {
  __asm__ volatile("csrw mtvec, %0" ::"r"(trap));
  __asm__ volatile("csrw mie, %0" ::"r"(MSIE));
  unlock(MIE);
}

unsigned lock(void) {
  unsigned saved;
  __asm__ volatile("csrrc %0, mstatus, %1" : "=r"(saved) : "r"(FAULTY ? MPIE : MIE) : "memory");
  return saved & MIE;
}

void unlock(unsigned saved) { __asm__ volatile("csrs mstatus, %0" ::"r"(saved) : "memory"); }

void provoke(void) {
  SOFTWARE_INTERRUPT = 1;
  // The emulator looks for interrupts after a write to such a register.
  __asm__ volatile("csrs mie, %0" ::"r"(MSIE) : "memory");
}

void put(char letter) { *(volatile char *)0x10000000 = letter; }

void stop(void) {
  for (;;) REGISTER(0x100000) = 0x5555;
}

void set_up_and_run(void) {
  set_variables_up();
  main();
}

__attribute__((naked, section(".entry"))) void reset(void) { __asm__("la sp, stack_top\n j set_up_and_run"); }
