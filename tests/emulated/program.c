// A critical section, which prints "held" or the line of the assertion that failed.
#include "board.h"

static volatile uint8_t owner, left = 1;

static void print(const char *text) {
  while (*text) put(*text++);
}

__attribute__((noreturn)) void __assert_func(const char *file, int line, const char *function, const char *text) {
  print("failed at ");
  put('0' + line / 10);
  put('0' + line % 10);
  put('\n');
  stop();
}

#define assert(condition) ((condition) ? (void)0 : __assert_func(__FILE__, __LINE__, __func__, #condition))

void on_interrupt(void) { owner = 2, left = 0; }

int main(void) {
  start();
  unsigned saved = lock();
  owner = 1;
  provoke();
  assert(owner == 1);
  unlock(saved);
  while (left) {}
  print("held\n");
  stop();
}
