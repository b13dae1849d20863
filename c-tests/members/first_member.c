// For the first member of a global, clang gives the global itself. Only the source tells them apart.
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
#define PORT (*(volatile unsigned *)0x40006400)
static struct { unsigned char data[8]; unsigned char armed; } frame;

static void receive(unsigned char *to, unsigned count) {
  for (unsigned i = 0; i <= count; i++) to[i] = PORT; // bug: out-of-bounds
}

static void clear(unsigned char *to, unsigned count) {
  for (unsigned i = 0; i < count; i++) to[i] = 0;
}

int main(void) {
  clear((unsigned char *)&frame, sizeof frame);
  if (PORT) receive(frame.data, sizeof frame.data);
  return frame.armed;
}
