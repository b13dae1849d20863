// An error must be true on the real machine. A witness that needs unknown code to do something odd is no witness.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include <stdint.h>
#define PORT (*(volatile uint32_t *)0x40000000)
void get_rate(int *rate);
int ffs(int);
static int lists[4];
static unsigned ready = 5;
static volatile unsigned clock_hz;

static void svc(void) { clock_hz = 8; }
static void nothing(void) {}

int main(void) {
  int rate = 0;
  unsigned zeros;
  switch (PORT) {
  case 0:
    get_rate(&rate);
    return 10 / rate; // alarm: division-by-zero
  case 1:
    ((void (*)(void))((uint32_t)nothing | 1))();
    return 0;
  case 2:
    __asm__ volatile("svc 0" ::: "memory");
    return 64 / clock_hz; // alarm: division-by-zero
  case 3:
    __asm__ volatile("clz %0, %1" : "=r"(zeros) : "r"(ready));
    return lists[31 - zeros];
  case 4:
    return ffs((int)PORT) - 1;
  default:
    return lists[PORT & 7]; // bug: out-of-bounds
  }
}

void Reset_Handler(void) { main(); for (;;) {} }

__attribute__((section(".isr_vector"), used)) void (*const vectors[16])(void) = {(void (*)(void))0x20008000, Reset_Handler, [11] = svc};
