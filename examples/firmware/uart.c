// The handler puts received bytes into a ring, and the main loop takes them out.
#include "uart.h"
#include "board.h"

enum { RECEIVED = 1 << 5, CAN_SEND = 1 << 7, ENABLE = 1 << 13 };
enum { RING_SIZE = 48 };

static volatile uint8_t ring[RING_SIZE];
static volatile uint32_t head, tail;

static uint32_t after(uint32_t index) { return index + 1 == RING_SIZE ? 0 : index + 1; }

void uart_handler(void) {
  uint8_t byte = (uint8_t)UART->data;
  if (after(head) == tail) return;
  ring[head] = byte;
  head = after(head);
}

bool uart_receive(uint8_t *byte) {
  if (head == tail) return false;
  *byte = ring[tail];
  tail = after(tail);
  return true;
}

void uart_send(uint8_t byte) {
  while (!(UART->status & CAN_SEND)) {}
  UART->data = byte;
}

bool uart_set_speed(uint8_t choice) {
  static const uint32_t baud[] = {9600, 19200, 57600, 115200};
  if (choice >= sizeof baud / sizeof baud[0]) return false;
  UART->divisor = CLOCK_HZ / baud[choice];
  return true;
}

void uart_start(void) {
  uart_set_speed(0);
  UART->control = ENABLE | RECEIVED;
  NVIC_SET_ENABLE[0] = 1u << UART_INTERRUPT;
}
