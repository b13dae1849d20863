// What the models cannot follow is never proved.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

static char text[64];

static void producer(void *queue) {
  for (;;) {
    uint8_t *block = pvPortMalloc(4); // bug: incomplete
    if (block) xQueueGenericSend(queue, &block, FOREVER, 0);
  }
}

static void consumer(void *queue) {
  for (;;) {
    uint8_t *block;
    xQueueReceive(queue, &block, FOREVER);
    vPortFree(block); // bug: incomplete
    vTaskList(text); // bug: incomplete
  }
}

int main(void) {
  QueueHandle_t queue = xQueueGenericCreate(4, sizeof(uint8_t *), 0);
  if (!queue) return 0;
  xTaskCreate(producer, "producer", 128, queue, 1, NULL);
  xTaskCreate(consumer, "consumer", 128, queue, 1, NULL);
  vTaskStartScheduler();
}

VECTORS();
