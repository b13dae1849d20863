// Functions that hardware or a kernel finds in a table or on a stack, and those beside them that start as C says.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

void create_task(void (*)(void)), subscribe(void (*)(void));
static void in_given_table(void) {} // bug: incomplete
static void installed(void) {}      // bug: incomplete
static void on_a_stack(void) {}     // bug: incomplete
static void task(void) { for (;;) DATA = 1; } // bug: incomplete
static void callback(void) {}
static void unused(void) {}

static void (*const table[2])(void) = {0, in_given_table};
static void (*callbacks[2])(void);
static void *stack[32];
__attribute__((section(".isr_vector"), used)) static void (*vectors[16])(void) = {(void (*)(void))0x20008000u, reset};

int main(void) {
  DMA_ADDRESS = (uint32_t)table;
  vectors[15] = installed;
  stack[30] = (void *)on_a_stack;
  callbacks[1] = unused;
  subscribe(callback);
  create_task(task);
  return 0;
}
