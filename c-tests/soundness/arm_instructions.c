// The instructions that CMSIS writes as assembly give their true results.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

#define APPLY(name, value) ({ uint32_t r; __asm__(#name " %0, %1" : "=r"(r) : "r"(value)); r; })
void reach_error(void);
#define CHECK(condition) ((condition) ? (void)0 : reach_error())
int ffs(int);
static uint8_t table[33];
static uint32_t lock;

int main(void) {
  uint32_t word = 0x1234f680, failed, held;
  CHECK(APPLY(clz, word) == 3 && APPLY(rev, word) == 0x80f63412 && APPLY(rbit, word) == 0x016f2c48);
  CHECK(APPLY(rev16, word) == 0x341280f6 && APPLY(revsh, word) == 0xffff80f6);
  CHECK(ffs(word) == 8 && ffs(0) == 0);
  table[APPLY(clz, DATA)] = table[ffs(DATA)];
  table[APPLY(clz, DATA) + 1] = 1; // error: out-of-bounds
  table[ffs(DATA) - 1] = 1; // error: out-of-bounds
  __asm__ volatile("strex %0, %2, %1" : "=&r"(failed), "=Q"(lock) : "r"(7));
  __asm__ volatile("ldrex %0, [%1]" : "=r"(held) : "r"(&lock));
  CHECK(failed <= 1 && held == (failed ? 0 : 7));
  __asm__ volatile("ldr r0, %0\n nop" ::"m"(*(uint32_t *)(table + 28)) : "r0");
  __asm__ volatile("ldr r0, %0\n nop" ::"m"(*(uint32_t *)(table + (DATA & 32))) : "r0"); // bug: out-of-bounds
  ((void (*)(void))((uint32_t)main & ~1u))(); // bug: invalid-call
}

VECTORS();
