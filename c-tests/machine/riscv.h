// A made-up RISC-V core, with one device.
#define PORT (*(volatile unsigned *)0x10000000)
#define CSR(instruction, name, value) __asm__ volatile(#instruction " " #name ", %0" ::"r"(value) : "memory")
#define READ(name) ({ unsigned got; __asm__ volatile("csrr %0, " #name : "=r"(got)); got; })
#define HANDLER __attribute__((interrupt("machine"), aligned(4)))

// It fails if a handler clears the variable between the test and the use.
#define USE(variable) do { if (variable) PORT = 200 / variable; } while (0)
