// Cases that the analyser tells apart by itself: modes, return codes and the first round of a loop.
// laf-llvm: --solver off
#include "../case.h"

enum { SYNC, KIND, LENGTH_LOW, LENGTH_HIGH, PAYLOAD, CHECKSUM };
struct parser { uint8_t mode, payload[200]; uint16_t length, got; };

static void ok_parse(struct parser *parser, uint8_t byte) {
  if (parser->mode == SYNC) parser->mode = byte == 0xb5 ? KIND : SYNC;
  else if (parser->mode == KIND) parser->mode++;
  else if (parser->mode == LENGTH_LOW) parser->length = byte, parser->mode++;
  else if (parser->mode == LENGTH_HIGH) {
    parser->length |= (uint16_t)(byte << 8);
    parser->got = 0;
    parser->mode = parser->length > 200 ? SYNC : PAYLOAD;
  } else if (parser->mode == PAYLOAD) {
    parser->payload[parser->got++] = byte;
    if (parser->got >= parser->length) parser->mode++;
  } else parser->mode = SYNC;
}

static void bad_parse_an_empty_payload(struct parser *parser, uint8_t byte) {
  if (parser->mode == SYNC) {
    parser->length = byte, parser->got = 0;
    parser->mode = parser->length > 200 ? SYNC : PAYLOAD;
  } else {
    parser->payload[parser->got++] = byte; // bug: out-of-bounds
    if (parser->got == parser->length) parser->mode = SYNC;
  }
}

static int locate(unsigned size, unsigned length, unsigned *offset) {
  unsigned wanted = (unsigned)input();
  if (wanted > size) return -1;
  if (length > size - wanted) return -2;
  *offset = wanted;
  return 0;
}

static void ok_return_code(void) {
  unsigned size = (uint16_t)input(), length = (unsigned)input(), offset;
  uint8_t *block = malloc(size);
  if (block && locate(size, length, &offset) == 0) memset(block + offset, 0, length);
  free(block);
}

static void bad_return_code(void) {
  unsigned size = (uint16_t)input(), length = (unsigned)input(), offset = 0;
  uint8_t *block = malloc(size);
  if (block && locate(size, length, &offset) != -1) memset(block + offset, 0, length); // bug: out-of-bounds
  free(block);
}

static void ok_set_in_the_first_round(void) {
  int previous, count = input();
  for (int round = 0; round < count; round++) {
    if (round > 0) output(previous);
    previous = input();
  }
}

static void bad_set_in_some_rounds(void) {
  int previous, count = input();
  for (int round = 0; round < count; round++) {
    if (round > 0) output(previous); // bug: uninitialized
    if (input()) previous = 1;
  }
}

static void ok_flag_for_a_pointer(void) {
  static int cells[8];
  int *best = 0;
  bool found = false;
  while (input())
    if (input()) best = &cells[input() & 7], found = true;
  if (found) *best = 1;
}

static void bad_flag_for_a_pointer(void) {
  static int cells[8];
  int *best = 0;
  bool found = false;
  while (input()) {
    if (input()) best = &cells[input() & 7];
    found = true;
  }
  if (found) *best = 1; // bug: null-dereference
}

int main(void) {
  static struct parser parser;
  switch (input()) {
  case 0: while (input()) ok_parse(&parser, (uint8_t)input()); break;
  case 1: while (input()) bad_parse_an_empty_payload(&parser, (uint8_t)input()); break;
  case 2: ok_return_code(); break;
  case 3: bad_return_code(); break;
  case 4: ok_set_in_the_first_round(); break;
  case 5: bad_set_in_some_rounds(); break;
  case 6: ok_flag_for_a_pointer(); break;
  case 7: bad_flag_for_a_pointer(); break;
  }
  return 0;
}
