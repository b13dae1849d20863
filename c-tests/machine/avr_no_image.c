// With no image, the name of the chip tells where SREG is.
// clang: --target=avr -mmcu=atxmega128a1 -ffreestanding
#define REGISTER(address) (*(volatile unsigned char *)(address))
static volatile unsigned char shared = 1;

__attribute__((signal, used)) void __vector_2(void) { shared = REGISTER(0x30); }

int main(void) {
  __asm__ volatile("cli" ::: "memory");
  if (shared) REGISTER(0x30) = 200 / shared;
  REGISTER(0x3f) = 0x80;
  if (shared) REGISTER(0x30) = 200 / shared; // bug: division-by-zero
}
