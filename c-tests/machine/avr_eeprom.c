// EEPROM is a space of its own, and any of its bytes may hold anything.
// build: avr-gcc -mmcu=atmega328p -Os -g $CASE -o image.elf
#include <avr/eeprom.h>
#include <avr/io.h>

static uint8_t saved[4] EEMEM = {1, 1, 1, 1};
uint8_t in_ram[4];

int main(void) {
  uint8_t copy[4];
  eeprom_update_byte(saved + (PINB & 3), eeprom_read_byte(0));
  eeprom_write_block(in_ram, saved, 4);
  eeprom_read_block(copy, saved, 4);
  PORTB = 200 / (copy[0] | 1);
  if (PINB) PORTB = 200 / (copy[0] - copy[1] + 1); // bug: division-by-zero
  if (PINB) PORTB = 200 / eeprom_read_byte(saved); // bug: division-by-zero
  if (PINB) eeprom_update_byte(saved + (PINB & 7), 1); // bug: out-of-bounds
  if (PINB) eeprom_read_block(copy + 1, saved, 4); // bug: out-of-bounds
  if (PINB) PORTB = eeprom_read_byte(in_ram); // bug: invalid-pointer
  if (PINB) PORTB = saved[PINB & 3]; // bug: invalid-pointer
}
