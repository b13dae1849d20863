// AVR's start-up code runs what stands in `.init3`.
// clang: --target=avr -mmcu=atmega328p -ffreestanding
__attribute__((section(".init3"), used)) static void early(void) {} // bug: incomplete
__attribute__((section(".text.late"), used)) static void unused(void) {}
int main(void) { return 0; }
