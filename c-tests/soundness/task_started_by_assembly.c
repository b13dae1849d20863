// A kernel in miniature: the task's entry goes on its stack, and assembly starts it.
// clang: --target=thumbv7m-none-eabi -ffreestanding
static unsigned stack[64];
unsigned *current;
static char line[4];

static void task(void) {
  for (unsigned i = 0;; i++) line[i] = 1; // bug: incomplete
}

static void create(void (*entry)(void)) {
  stack[62] = (unsigned)entry;
  current = &stack[48];
}

__attribute__((naked)) static void start_first(void) { __asm__ volatile("cpsie i\n svc 0"); }

int main(void) {
  create(task);
  start_first();
  for (;;) {}
}
