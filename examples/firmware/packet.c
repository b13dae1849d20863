#include "packet.h"

enum { START = 0x7e };

#ifdef FAULTY
enum { LONGEST = PAYLOAD_SIZE + 1 };
#else
enum { LONGEST = PAYLOAD_SIZE };
#endif

bool parser_feed(struct parser *parser, uint8_t byte) {
  switch (parser->state) {
  case WANTS_START:
    if (byte == START) parser->state = WANTS_LENGTH;
    return false;
  case WANTS_LENGTH:
    parser->state = WANTS_START;
    if (byte == 0 || byte > LONGEST) return false;
    parser->length = parser->checksum = byte;
    parser->received = 0;
    parser->state = WANTS_PAYLOAD;
    return false;
  case WANTS_PAYLOAD:
    if (parser->received < parser->length) parser->payload[parser->received++] = byte;
    parser->checksum ^= byte;
    if (parser->received == parser->length) parser->state = WANTS_CHECKSUM;
    return false;
  default:
    parser->state = WANTS_START;
    return byte == parser->checksum;
  }
}
