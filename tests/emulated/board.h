// What each board gives to program.c. With FAULTY, its `lock` does not keep the handler out.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

void start(void);
unsigned lock(void);
void unlock(unsigned saved);
// Makes the interrupt pending, so that a run does not depend on time.
void provoke(void);
void put(char letter);
void stop(void) __attribute__((noreturn));

void on_interrupt(void);
int main(void);
