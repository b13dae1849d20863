// The functions behind FreeRTOS's API, for a 32-bit port. The kernel's source is not part of these cases.
#include <stddef.h>
#include <stdint.h>

typedef struct queue *QueueHandle_t;
typedef struct task *TaskHandle_t;
#define FOREVER 0xffffffffu
#define REG(address) (*(volatile uint32_t *)(address))
#define PORT REG(0x40004000)

long xTaskCreate(void (*body)(void *), const char *name, uint16_t words, void *argument, unsigned long priority, TaskHandle_t *made);
void vTaskStartScheduler(void);
void vTaskDelay(uint32_t ticks);
QueueHandle_t xQueueGenericCreate(unsigned long length, unsigned long item_size, uint8_t type);
QueueHandle_t xQueueCreateMutex(uint8_t type);
long xQueueGenericSend(QueueHandle_t, const void *item, uint32_t ticks, long position);
long xQueueGenericSendFromISR(QueueHandle_t, const void *item, long *woken, long position);
long xQueueReceive(QueueHandle_t, void *item, uint32_t ticks);
long xQueueSemaphoreTake(QueueHandle_t, uint32_t ticks);
void vPortEnterCritical(void);
void vPortExitCritical(void);
void *pvPortMalloc(size_t size);
void vPortFree(void *block);
TaskHandle_t xTaskCreateStatic(void (*body)(void *), const char *name, uint32_t words, void *argument, unsigned long priority, uint32_t *stack, void *block);
void vTaskDelete(TaskHandle_t), vTaskSuspendAll(void), vQueueDelete(QueueHandle_t), vTaskList(char *text);
long xTaskResumeAll(void);
long xQueueTakeMutexRecursive(QueueHandle_t, uint32_t ticks), xQueueGiveMutexRecursive(QueueHandle_t);
long xTaskGenericNotify(TaskHandle_t, unsigned long index, uint32_t value, int action, uint32_t *earlier);
long xTaskGenericNotifyWait(unsigned long index, uint32_t on_entry, uint32_t on_exit, uint32_t *value, uint32_t ticks);
void *xTimerCreate(const char *name, uint32_t period, long reloads, void *id, void (*callback)(void *));
void *pvTimerGetTimerID(void *timer);
void *xEventGroupCreate(void);
uint32_t xEventGroupWaitBits(void *group, uint32_t bits, long clears, long needs_all, uint32_t ticks);
void *xStreamBufferGenericCreate(size_t size, size_t level, long is_for_messages);
size_t xStreamBufferSend(void *stream, const void *bytes, size_t length, uint32_t ticks);
size_t xStreamBufferReceive(void *stream, void *bytes, size_t length, uint32_t ticks);

#define new_mutex() xQueueCreateMutex(1)
#define take(mutex) while (!xQueueSemaphoreTake(mutex, FOREVER)) {}
#define give(mutex) xQueueGenericSend(mutex, NULL, 0, 0)
#define VECTORS(...)                                                                                                   \
  void Reset_Handler(void) { main(); }                                                                                 \
  __attribute__((used, section(".isr_vector"))) void (*const vectors[18])(void) = {(void (*)(void))0x20008000, Reset_Handler, __VA_ARGS__}
