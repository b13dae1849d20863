// The registers of a made-up Cortex-M4 board.
#pragma once
#include <stdint.h>

struct uart {
  volatile uint32_t status, data, divisor, control;
};

struct systick {
  volatile uint32_t control, reload, current;
};

#define UART ((struct uart *)0x40004400u)
#define LEDS (*(volatile uint32_t *)0x40020c14u)
#define SYSTICK ((struct systick *)0xe000e010u)
#define NVIC_SET_ENABLE ((volatile uint32_t *)0xe000e100u)

enum { CLOCK_HZ = 16000000, UART_INTERRUPT = 5 };

static inline void disable_interrupts(void) { __asm__ volatile("cpsid i" ::: "memory"); }
static inline void enable_interrupts(void) { __asm__ volatile("cpsie i" ::: "memory"); }
static inline void wait_for_interrupt(void) { __asm__ volatile("wfi"); }
