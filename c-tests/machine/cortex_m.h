// The core's registers, for the cases in this folder that need no image.
#include "../firmware/board.h"

#define PRIORITY ((volatile uint8_t *)0xe000e400u)
#define AIRCR REGISTER(0xe000ed0cu)
#define GROUP(bits) (AIRCR = 0x05fa0000u | (bits) << 8)

#define SET(name, value) __asm__ volatile("msr " #name ", %0" ::"r"(value) : "memory")
#define GET(name) ({ uint32_t got; __asm__ volatile("mrs %0, " #name : "=r"(got)); got; })

// It fails if a handler clears the variable between the test and the use.
#define USE(variable) do { if (variable) DATA = 200 / variable; } while (0)
