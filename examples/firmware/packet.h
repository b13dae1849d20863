// A packet is START, a length, that many bytes, and a checksum.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { PAYLOAD_SIZE = 16 };

struct parser {
  enum { WANTS_START, WANTS_LENGTH, WANTS_PAYLOAD, WANTS_CHECKSUM } state;
  uint8_t payload[PAYLOAD_SIZE];
  uint8_t length, received, checksum;
};

// Returns whether this byte completes a good packet.
bool parser_feed(struct parser *parser, uint8_t byte);
