// The correct ways to share with a handler are no races, and their faulty twins are.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include "rtos.h"

#define MASK() __asm__ volatile("cpsid i" ::: "memory")
#define UNMASK() __asm__ volatile("cpsie i" ::: "memory")

static volatile uint64_t uptime, deadline, ring[8];
static volatile uint32_t flag, head, tail, count;
static _Atomic uint32_t atomic;

static void handler(void) {
  flag = ++uptime > deadline;
  ring[head & 7] = PORT;
  head++;
  count++;
  atomic++;
}

static uint64_t stable_uptime(void) {
  uint64_t first, second;
  do first = uptime, second = uptime;
  while (first != second);
  return first;
}

static uint32_t get(void) { return count; }

static void set(uint32_t value) {
  count = value; // bug: data-race
}

static void take_one(void) {
  MASK();
  uint32_t now = count;
  if (!now) {
    UNMASK();
    return;
  }
  count = now - 1;
  UNMASK();
}

static void take_in_two_steps(void) {
  MASK();
  uint32_t now = count;
  UNMASK();
  MASK();
  count = now - 1; // bug: data-race
  UNMASK();
}

int main(void) {
  for (;;) {
    if (flag) flag = 0;
    if (head != tail) PORT = ring[tail++ & 7];
    atomic--;
    deadline = stable_uptime(); // bug: data-race
    take_one();
    take_in_two_steps();
    set(get() + 1);
  }
}

VECTORS([15] = handler);
