// A host sends commands over the UART: 'S' and a speed, 'B' and a period, or 'R' for the rate of blinking.
#include "blink.h"
#include "board.h"
#include "packet.h"
#include "uart.h"

enum { ACK = 0x06, NAK = 0x15 };

static uint8_t obey(const uint8_t *command, uint8_t length) {
  if (length == 1 && command[0] == 'R') return (uint8_t)blink_per_minute();
  if (length != 2) return NAK;
  switch (command[0]) {
  case 'S': return uart_set_speed(command[1]) ? ACK : NAK;
  case 'B': blink_set_period(command[1]); return ACK;
  default: return NAK;
  }
}

int main(void) {
  static struct parser parser;
  uart_start();
  blink_start();
  for (;;) {
    uint8_t byte;
    while (!uart_receive(&byte)) wait_for_interrupt();
    if (parser_feed(&parser, byte)) uart_send(obey(parser.payload, parser.length));
  }
}
