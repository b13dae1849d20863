// Each task has its own argument, and starts from the memory of its creator.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

struct channel { uint8_t index, uses; };
static struct channel first = {1}, second = {3}, wild = {4};
static uint8_t table[4];
static uint32_t divisor, late, many, stack[64], block[32];

static void good(void *argument) {
  struct channel *channel = argument;
  for (;;) PORT = table[channel->index] + channel->uses++;
}

static void bad(void *argument) {
  for (;;) PORT = table[((struct channel *)argument)->index]; // bug: out-of-bounds
}

static void on_main_stack(void *argument) {
  for (;;) PORT = *(uint32_t *)argument; // bug: dangling-pointer
}

static void child(void *unused) {
  PORT = 100 / divisor;
  PORT = 100 / late; // bug: division-by-zero
  vTaskDelete(NULL);
}

static void one_of_many(void *unused) {
  for (;;) many++; // bug: data-race
}

static void parent(void *unused) {
  divisor = 5;
  xTaskCreate(child, "child", 128, NULL, 1, NULL);
  late = 5;
  for (;;) xTaskCreate(one_of_many, "worker", 128, NULL, 1, NULL);
}

static void returns(void *unused) { PORT = 0; } // bug: rtos-misuse

int main(void) {
  uint32_t local = 1;
  xTaskCreate(good, "first", 128, &first, 1, NULL);
  xTaskCreateStatic(good, "second", 64, &second, 1, stack, block);
  if (PORT) xTaskCreateStatic(good, "large", 65, &second, 1, stack, block); // bug: out-of-bounds
  xTaskCreate(bad, "bad", 128, &wild, 1, NULL);
  xTaskCreate(on_main_stack, "local", 128, &local, 1, NULL);
  xTaskCreate(parent, "parent", 128, NULL, 1, NULL);
  xTaskCreate(returns, "returns", 128, NULL, 1, NULL);
  vTaskStartScheduler();
}

VECTORS();
