// A stack must hold its deepest chain of calls, through pointers too. The main stack also holds the handlers.
// build: $BOARD/link $CASE -Wl,--unresolved-symbols=ignore-all
#include "rtos.h"

#define FILL(bytes)                                                                                                    \
  volatile uint8_t buffer[bytes];                                                                                      \
  buffer[PORT % bytes] = 0

static void small(void) { FILL(16); }
static void large(void) { FILL(1024); }
static void (*const commands[])(void) = {small, large};

static void task(void *unused) {
  for (;;) commands[PORT & 1]();
}

static void tick(void) { FILL(4096); }

__attribute__((noinline)) static void draw(void) { FILL(5000); }

int main(void) { // bug: stack-overflow
  draw();
  xTaskCreate(task, "small", 256, NULL, 1, NULL); // bug: stack-overflow
  xTaskCreate(task, "large", 320, NULL, 1, NULL);
  vTaskStartScheduler();
}

void Reset_Handler(void) { main(); }
__attribute__((used, section(".isr_vector"))) void (*const vectors[16])(void) = {(void (*)(void))0x20002000, Reset_Handler, [15] = tick};
