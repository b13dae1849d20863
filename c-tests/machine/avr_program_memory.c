// Program memory is a space of its own, which only `pgm_read_*` and the `_P` functions reach.
// build: avr-gcc -mmcu=atmega328p -Os -g $CASE -o image.elf
#include <avr/io.h>
#include <avr/pgmspace.h>

static const char greeting[] PROGMEM = "hello";
static const uint16_t steps[2] PROGMEM = {0x100, 0};
char in_ram[] = "hello";

int main(void) {
  char room[6], small[5];
  strcpy_P(room, greeting);
  memcpy_P(small, greeting, 5);
  PORTB = 200 / (room[4] & small[4]) + 200 / strlen_P(greeting) + 200 / pgm_read_word(steps);
  if (PINB) strcpy_P(small, greeting); // bug: out-of-bounds
  if (PINB) memcpy_P(room, steps, 5); // bug: out-of-bounds
  if (PINB) PORTB = 200 / pgm_read_word(steps + 1); // bug: division-by-zero
  if (PINB) PORTB = greeting[PINB & 3]; // bug: invalid-pointer
  if (PINB) strcpy(room, greeting); // bug: invalid-pointer
  if (PINB) strcpy_P(room, in_ram); // bug: invalid-pointer
  if (PINB) PORTB = pgm_read_byte(in_ram); // bug: invalid-pointer
  if (PINB) PORTB = 200 / pgm_read_byte(0x100); // bug: division-by-zero
  memcpy_P(room, (const void *)0x100, 1); // alarm: invalid-pointer
  if (PINB) PORTB = 200 / room[0]; // bug: division-by-zero
}
