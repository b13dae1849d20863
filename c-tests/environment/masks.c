// Functions that are like `mask` and `unmask` make a critical section.
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
// toml: function = [{ name = "enter", like = "mask" }, { name = "leave", like = "unmask" }]
void enter(void), leave(void);

static volatile unsigned place;
static char eight[8];

void SysTick_Handler(void) { place = 8; }
void Reset_Handler(void) {
  for (;;) {
    enter();
    if (place < 8) eight[place] = 1;
    leave();
    if (place < 8) eight[place] = 1; // bug: out-of-bounds
  }
}

__attribute__((used, section(".isr_vector"))) void (*const vectors[])(void) = {(void (*)(void))0x20008000, Reset_Handler,
                                                                               [15] = SysTick_Handler};
