// A read of a register gives a value in its stated range, and no narrower one.
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
// toml: [[register]]
// toml: address = 0x40020070
// toml: range = [1, 64]
// toml: [[register]]
// toml: address = 0x40020084
// toml: range = [1, 32]
// toml: [[register]]
// toml: address = 0x40020090
// toml: size = 4
// toml: range = [0x100, 0x3ff]
// toml: [[register]]
// toml: address = 0x60000000
// toml: range = [-3, 3]
#include <stdint.h>
#define REG(type, address) (*(volatile type *)(address))
#define LEFT REG(uint32_t, 0x40020070)
#define STATUS REG(uint32_t, 0x40020000)

struct channel { volatile uint32_t control, left, rest[3]; };
#define CHANNELS ((struct channel *)0x4002006c)

static uint8_t ring[64], four[4], seven[7];

static int in_range(void) { return ring[sizeof ring - LEFT] + 100 / LEFT; }
static int one_past(void) { return ring[LEFT]; } // bug: out-of-bounds
static int each_read_differs(void) { return four[LEFT - LEFT]; } // bug: out-of-bounds
static int neighbour(void) { return ring[REG(uint32_t, 0x40020074)]; } // bug: out-of-bounds

static int either_channel(void) { return ring[CHANNELS[STATUS & 1].left - 1]; }
static int a_third_channel(void) { return ring[CHANNELS[STATUS % 3].left - 1]; } // bug: out-of-bounds

static int second_byte(void) { return four[REG(uint8_t, 0x40020091)]; }
static int first_byte(void) { return four[REG(uint8_t, 0x40020090)]; } // bug: out-of-bounds
static int low_half(void) { return four[REG(uint16_t, 0x40020090) >> 8]; }

static int negative(void) { return seven[REG(int32_t, 0x60000000) + 3]; }
static int below_zero(void) { return seven[REG(int32_t, 0x60000000) + 2]; } // bug: out-of-bounds

static int (*const cases[])(void) = {in_range,    one_past,   each_read_differs, neighbour, either_channel, a_third_channel,
                                     second_byte, first_byte, low_half,          negative,  below_zero};

int main(void) { return cases[STATUS % (sizeof cases / sizeof *cases)](); }
