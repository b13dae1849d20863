// laf-llvm: --library
#include "../case.h"
#include <stddef.h>
#include <stdint.h>
#include <string.h>

uint8_t checksum(const uint8_t *data, size_t length) {
  uint8_t sum = 0;
  for (size_t i = 0; i < length; i++) sum ^= data[i];
  return sum;
}

uint8_t checksum_too_far(const uint8_t *data, size_t length) {
  uint8_t sum = 0;
  for (size_t i = 0; i <= length; i++) sum ^= data[i]; // bug: out-of-bounds
  return sum;
}

void clear_words(uint32_t *words, int count) {
  for (int i = 0; i < count; i++) words[i] = 0;
}

int first(const uint8_t *data, uint16_t len) {
  return data[0]; // bug: out-of-bounds
}

int second(const uint8_t *data, uint16_t len) { return len >= 2 ? data[1] : -1; }

void copy(void *to, const void *from, size_t n) { memcpy(to, from, n); }

void copy_what_fits(uint8_t *out, size_t out_size, const uint8_t *in, size_t in_len) {
  if (in_len <= out_size) memcpy(out, in, in_len);
}

void copy_regardless(uint8_t *out, const uint8_t *in, size_t in_len) {
  memcpy(out, in, in_len); // bug: out-of-bounds
}

uint32_t counted_in_bytes(const uint32_t *words, size_t nbytes) {
  return nbytes >= 1 ? words[0] : 0; // bug: out-of-bounds
}

int no_length(const uint8_t *data, unsigned pin) {
  return pin > 5 ? data[5] : 0; // bug: out-of-bounds
}

size_t text_length(const char *text) { return strlen(text); }

int last_letter(const char *text) {
  size_t length = strlen(text);
  return length > 0 ? text[length - 1] : text[0];
}

int second_letter(const char *text) {
  return text[1]; // bug: out-of-bounds
}

size_t buffer_is_no_string(const char *text, size_t size) {
  return strlen(text); // bug: out-of-bounds
}

size_t first_word(int count, char **words) { return count > 0 ? strlen(words[0]) : 0; }

struct point {
  int x, y;
};

int last_x(const struct point *points, unsigned n) { return n > 0 ? points[n - 1].x : 0; }

int context_and_number(const struct point *point, unsigned n) { return point->y; }

struct vector {
  uint8_t *data;
  size_t length, capacity;
};

void append(struct vector *vector, uint8_t byte) {
  if (vector->length < vector->capacity) vector->data[vector->length++] = byte;
}

void append_regardless(struct vector *vector, uint8_t byte) {
  vector->data[vector->length++] = byte; // bug: out-of-bounds
}
