// A serial console for a Cortex-M4 board. A host sends packets, each a line of text:
//
//   START, length, that many characters, checksum
//
// It has one fault, which only a line of exactly the wrong length shows. `make demo` finds it.
#include <stdbool.h>
#include <stdint.h>

struct uart {
  volatile uint32_t status;
  volatile uint32_t data;
  volatile uint32_t divisor;
  volatile uint32_t control;
};

#define UART ((struct uart *)0x40004400u)
#define LEDS (*(volatile uint32_t *)0x40020c14u)

enum { UART_RECEIVED = 1 << 5, UART_CAN_SEND = 1 << 7, UART_ENABLE = 1 << 13 };
enum { CLOCK_HZ = 16000000, START = 0x7e, ACK = 0x06, NAK = 0x15 };
enum { RING_SIZE = 64, LINE_SIZE = 32 };

static struct {
  uint8_t bytes[RING_SIZE];
  uint32_t head, tail;
} ring;

struct packet {
  char line[LINE_SIZE];
  uint8_t length;
};

static void set_speed(uint32_t choice) {
  static const uint32_t baud[] = {9600, 19200, 57600, 115200};
  if (choice < sizeof baud / sizeof baud[0]) UART->divisor = CLOCK_HZ / baud[choice];
}

// Moves a received byte into the ring, unless the ring is full.
static void poll_uart(void) {
  uint32_t next = (ring.head + 1) % RING_SIZE;
  if ((UART->status & UART_RECEIVED) && next != ring.tail) {
    ring.bytes[ring.head] = (uint8_t)UART->data;
    ring.head = next;
  }
}

static uint8_t receive(void) {
  while (ring.head == ring.tail) poll_uart();
  uint8_t byte = ring.bytes[ring.tail];
  ring.tail = (ring.tail + 1) % RING_SIZE;
  return byte;
}

static void send(uint8_t byte) {
  while (!(UART->status & UART_CAN_SEND)) poll_uart();
  UART->data = byte;
}

static bool receive_packet(struct packet *packet) {
  if (receive() != START) return false;
  uint8_t length = receive();
  if (length > LINE_SIZE) return false;

  uint8_t checksum = length;
  for (uint8_t i = 0; i < length; i++) {
    uint8_t byte = receive();
    packet->line[i] = (char)byte;
    checksum ^= byte;
  }
  packet->line[length] = '\0'; // bug: out-of-bounds
  packet->length = length;
  return receive() == checksum;
}

// "L3" toggles an LED and "S1" sets the speed.
static bool obey(const struct packet *packet) {
  if (packet->length != 2) return false;
  int digit = packet->line[1] - '0';
  if (digit < 0 || digit > 9) return false;

  switch (packet->line[0]) {
  case 'L': LEDS ^= 1u << digit; return true;
  case 'S': set_speed((uint32_t)digit); return true;
  default: return false;
  }
}

int main(void) {
  static struct packet packet;
  set_speed(0);
  UART->control = UART_ENABLE;
  for (;;) send(receive_packet(&packet) && obey(&packet) ? ACK : NAK);
}

// How the test suite analyses this file:
// clang: --target=thumbv7em-none-eabi -ffreestanding
// laf-llvm: --mmio 0x40000000-0x400fffff
