// A cursor that the main program sets keeps its bounds in a handler.
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
// laf-llvm: --interrupt receive
#define FIFO (*(volatile unsigned char *)0x40006000)

static struct { int id; unsigned char line[8]; void (*done)(void); } uart;
static unsigned char *volatile cursor;

static void done(void) {}

void receive(void) {
  unsigned char *to = cursor;
  if (!to) return;
  to[FIFO & 7] = 0;
  to[FIFO & 15] = 0; // bug: out-of-bounds
}

int main(void) {
  uart.done = done;
  cursor = uart.line;
  for (;;) uart.done();
}
