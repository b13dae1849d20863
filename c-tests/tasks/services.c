// Timers, hooks, notifications, event groups, stream buffers and the heap.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

static uint8_t table[4];
static uint32_t expiries, ticks, idle_index;
static void *stream, *group;
static TaskHandle_t reader_handle;

static void on_short(void *timer) {
  expiries++;
  PORT = table[(uintptr_t)pvTimerGetTimerID(timer)];
}

static void on_long(void *timer) {
  expiries++;
  PORT = table[(uintptr_t)pvTimerGetTimerID(timer)]; // bug: out-of-bounds
}

void vApplicationTickHook(void) { ticks++; }

void vApplicationIdleHook(void) {
  PORT = table[idle_index]; // bug: out-of-bounds
  idle_index = 4;
}

void vApplicationMallocFailedHook(void) {
  if (PORT) PORT = table[PORT & 7]; // bug: out-of-bounds
}

static void reader(void *unused) {
  for (;;) {
    uint8_t bytes[4] = {0};
    uint32_t value;
    size_t count = xStreamBufferReceive(stream, bytes, sizeof bytes, 10);
    if (count) PORT = table[count - 1];
    if (PORT) PORT = table[count]; // bug: out-of-bounds
    if (PORT) xStreamBufferReceive(stream, bytes, 5, 10); // bug: out-of-bounds
    xTaskGenericNotifyWait(0, 0, 0, &value, 10);
    PORT = table[value & 3] + table[xEventGroupWaitBits(group, 3, 1, 0, 10) & 3];
    if (PORT) xEventGroupWaitBits(stream, 3, 1, 0, 10); // bug: rtos-misuse
  }
}

static void writer(void *unused) {
  for (;;) {
    uint8_t *block = pvPortMalloc(4);
    if (!block) continue;
    for (int i = 0; i < 4; i++) block[i] = PORT;
    xStreamBufferSend(stream, block, 4, 10);
    if (PORT) xStreamBufferSend(stream, block, 5, 10); // bug: out-of-bounds
    vPortFree(block);
    if (PORT) vPortFree(block); // bug: invalid-free
    xTaskGenericNotify(reader_handle, 0, 1, 1, NULL);
    ticks--; // bug: data-race
    vPortEnterCritical();
    ticks--;
    vPortExitCritical();
  }
}

int main(void) {
  stream = xStreamBufferGenericCreate(16, 1, 0), group = xEventGroupCreate();
  if (!stream || !group || xTaskCreate(reader, "reader", 128, NULL, 1, &reader_handle) != 1) return 0;
  xTaskCreate(writer, "writer", 128, NULL, 1, NULL);
  xTimerCreate("short", 10, 1, (void *)3, on_short);
  xTimerCreate("long", 100, 1, (void *)4, on_long);
  vTaskStartScheduler();
}

VECTORS();
