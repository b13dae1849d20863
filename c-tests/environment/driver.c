// A driver that is safe only by what the data sheet says.
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
// toml: [[register]]
// toml: address = 0x40020070
// toml: range = [1, 64]
// toml: [[variable]]
// toml: name = "samples"
// toml: range = [0, 4095]
// toml: [[function]]
// toml: name = "read_channel"
// toml: returns = [0, 7]
// toml: writes = []
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define LEFT REG(0x40020070)

struct port { volatile uint32_t *status; };
int read_channel(struct port *);
static struct port port;
static uint8_t ring[64], curve[256], gains[8];
static volatile uint16_t samples[4];

static void receive(void) {
  if (*port.status) REG(0x40004404) = ring[sizeof ring - LEFT];
}

int main(void) {
  port.status = &REG(0x40020000);
  REG(0xe000e100) = 1;
  REG(0x40020014) = (uint32_t)samples;
  for (;;) {
    REG(0x40004404) = curve[samples[0] >> 4] + gains[read_channel(&port)];
    REG(0x40004404) = curve[samples[1] >> 3]; // bug: out-of-bounds
    REG(0x40004404) = ring[LEFT]; // bug: out-of-bounds
  }
}

void Reset_Handler(void) { main(); }

__attribute__((used, section(".isr_vector"))) void (*const vectors[])(void) = {(void (*)(void))0x20008000, Reset_Handler,
                                                                               [16] = receive};
