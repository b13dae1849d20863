// The parts of the board's start-up code, for cases that have their own.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define PORT REGISTER(0x40000000u)

typedef void routine(void);
extern uint32_t _sidata[], _sdata[], _edata[], _sbss[], _ebss[], _estack[];
int main(void);
void Reset_Handler(void);

static inline void set_variables_up(void) {
  const uint32_t *stored = _sidata;
  for (uint32_t *word = _sdata; word != _edata; word++) *word = *stored++;
  for (uint32_t *word = _sbss; word != _ebss; word++) *word = 0;
}

#define VECTORS(...) \
  __attribute__((used, section(".isr_vector"))) routine *const vectors[] = {(routine *)_estack, Reset_Handler, __VA_ARGS__}
