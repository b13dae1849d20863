// laf-llvm: --library
// targets: x86_64-linux-gnu thumbv7em-none-eabi i686-linux-gnu aarch64-linux-gnu
// clang: -ffreestanding -D__LAF__ -Iinclude
#include <laf.h>
#include <stddef.h>
#include <stdint.h>

void free(void *);

struct ring {
  uint8_t head;
  uint8_t data[16];
  uint64_t total;
};

void put(struct ring *ring, uint8_t byte) {
  if (ring->head < 16) ring->data[ring->head++] = byte;
  ring->total++;
}

void put_late(struct ring *ring, uint8_t byte) {
  if (ring->head <= 16) ring->data[ring->head++] = byte; // bug: out-of-bounds
}

int contents_are_unknown(const int *divisor) {
  return 100u / *divisor; // bug: division-by-zero
}

void one_is_there(int *out) { *out = 1; }

void two_may_not_be(int *out) {
  out[1] = 1; // bug: out-of-bounds
}

uint8_t promised(const uint8_t key[static 16], unsigned i) { return key[i % 16]; }

uint8_t more_than_promised(const uint8_t key[static 16], unsigned i) {
  return key[i % 17]; // bug: out-of-bounds
}

uint32_t wider(const uint8_t bytes[static 4]) {
  return *(const uint32_t *)bytes; // bug: misaligned-access
}

struct __attribute__((packed)) header {
  uint8_t tag;
  uint32_t first, second;
};

uint32_t packed(struct header *header) { return header->first; }

uint32_t packed_as_word(struct header *header) {
  return *(uint32_t *)header; // bug: misaligned-access
}

void destroy(struct ring *ring) { free(ring); }

void destroy_and_use(struct ring *ring) {
  free(ring);
  ring->head = 0; // bug: dangling-pointer
}

int optional(int *out) {
  if (out) *out = 1;
  return 0;
}

int handles_null(int *out, unsigned divisor) {
  if (out == NULL) return 100u / divisor; // bug: division-by-zero
  return *out;
}

int forgets_null(int *out) {
  int given = out != NULL;
  *out = given; // bug: null-dereference
  return given;
}

int asserts_not_null(int *in) {
  laf_assert(in != NULL);
  return *in;
}

int untyped(void *anything) {
  return *(char *)anything; // bug: out-of-bounds
}

int context(void *argument) {
  struct ring *ring = argument;
  return ring->data[15];
}

// These arrive in registers or in memory, depending on the target.
struct small {
  int *value;
};
struct large {
  int numbers[20];
  int *value;
};

int small_by_value(struct small small) { return *small.value; }

int large_by_value(struct large large) { return *large.value ^ large.numbers[19]; }

int large_overrun(struct large large) {
  return large.value[1]; // bug: out-of-bounds
}

struct large returned(int *value) { return (struct large){.value = value}; }

union either {
  int *pointer;
  long number;
};

int union_member(union either *either) {
  return *either->pointer; // bug: invalid-pointer
}
