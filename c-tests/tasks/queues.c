// A queue carries values and pointers, copies just its item size, and may time out.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

struct message { uint8_t *bytes; uint32_t length; };
static uint8_t small[4], large[8];
static QueueHandle_t messages, unchecked, deleted, nested, plain;

static void producer(void *unused) {
  for (;;) {
    struct message message = {PORT ? small : large, PORT & 3};
    xQueueGenericSend(messages, &message, 10, 0);
    if (PORT) xQueueGenericSend(messages, small, 10, 0); // bug: out-of-bounds
    if (PORT) xQueueGenericSend(unchecked, small, 0, 0); // bug: null-dereference
    if (PORT) xQueueGenericSend(deleted, small, 0, 0); // bug: dangling-pointer
  }
}

static void consumer(void *unused) {
  vQueueDelete(deleted);
  for (;;) {
    struct message message, late;
    uint32_t narrow;
    if (PORT) xQueueReceive(messages, &narrow, FOREVER); // bug: out-of-bounds
    xQueueReceive(messages, &message, FOREVER);
    PORT = message.bytes[message.length];
    if (PORT) PORT = message.bytes[message.length + 1]; // bug: out-of-bounds
    xQueueReceive(messages, &late, 10);
    PORT = late.length; // bug: uninitialized
  }
}

static void locker(void *unused) {
  for (;;) {
    xQueueTakeMutexRecursive(nested, FOREVER);
    xQueueTakeMutexRecursive(nested, FOREVER);
    xQueueGiveMutexRecursive(nested);
    xQueueGiveMutexRecursive(nested);
    if (xQueueSemaphoreTake(plain, 10)) give(plain);
    xQueueSemaphoreTake(plain, 10);
    give(plain); // bug: rtos-misuse
  }
}

static void twice(void *unused) {
  take(plain);
  take(plain); // bug: deadlock
  vTaskDelete(NULL);
}

int main(void) {
  messages = xQueueGenericCreate(4, sizeof(struct message), 0);
  unchecked = xQueueGenericCreate(4, 1, 0), deleted = xQueueGenericCreate(4, 1, 0);
  nested = xQueueCreateMutex(4), plain = new_mutex();
  if (!messages || !deleted || !nested || !plain) return 0;
  xTaskCreate(producer, "producer", 128, NULL, 1, NULL);
  xTaskCreate(consumer, "consumer", 128, NULL, 1, NULL);
  xTaskCreate(locker, "locker", 128, NULL, 1, NULL);
  xTaskCreate(twice, "twice", 128, NULL, 1, NULL);
  vTaskStartScheduler();
}

VECTORS();
