// A less urgent task runs only while a more urgent one waits, or while a mutex lends it a priority.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

static QueueHandle_t lock;
static uint32_t plain = 1, lent = 1, from_above = 1, count, total;

static void high(void *unused) {
  for (;;) {
    if (plain) PORT = 100 / plain;
    if (plain) {
      vTaskDelay(1);
      PORT = 100 / plain; // bug: division-by-zero
    }
    from_above = PORT;
    count++;
    uint32_t before = total;
    vTaskDelay(1);
    total = before + 1; // bug: data-race
    take(lock);
    give(lock);
  }
}

static void middle(void *unused) {
  for (;;) {
    if (lent) PORT = 100 / lent; // bug: division-by-zero
    vTaskDelay(1);
  }
}

static void low(void *unused) {
  for (;;) {
    plain = PORT;
    total = 0;
    take(lock);
    lent = PORT;
    give(lock);
    if (from_above) PORT = 100 / from_above; // bug: division-by-zero
    count++; // bug: data-race
    vTaskSuspendAll();
    if (from_above) PORT = 100 / from_above;
    count--;
    xTaskResumeAll();
  }
}

static void late(void *unused) {
  PORT = 100 / plain; // bug: division-by-zero
  vTaskDelete(NULL);
}

static void starter(void *unused) {
  xTaskCreate(late, "late", 128, NULL, 4, NULL);
  vTaskDelete(NULL);
}

int main(void) {
  if (!(lock = new_mutex())) return 0;
  xTaskCreate(high, "high", 128, NULL, 3, NULL);
  xTaskCreate(middle, "middle", 128, NULL, 2, NULL);
  xTaskCreate(low, "low", 128, NULL, 1, NULL);
  xTaskCreate(starter, "starter", 128, NULL, 1, NULL);
  vTaskStartScheduler();
}

VECTORS();
