// A pointer that comes out of a queue has the offset with which it went in, whatever the receiver held before.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

static uint8_t small[4], large[8], *received;
static QueueHandle_t places;

static void producer(void *unused) {
  for (;;) {
    uint8_t *place = PORT ? small + 3 : large + 1;
    xQueueGenericSend(places, &place, 10, 0);
  }
}

static void consumer(void *unused) {
  for (;;) {
    received = PORT ? small : large;
    xQueueReceive(places, &received, 10);
    PORT = received[0];
    PORT = received[1]; // bug: out-of-bounds
  }
}

int main(void) {
  places = xQueueGenericCreate(4, sizeof received, 0);
  if (!places) return 0;
  xTaskCreate(producer, "producer", 128, NULL, 1, NULL);
  xTaskCreate(consumer, "consumer", 128, NULL, 1, NULL);
  vTaskStartScheduler();
}

VECTORS();
