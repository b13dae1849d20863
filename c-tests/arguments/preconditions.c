// A precondition is assumed where the analysis starts, and checked at every call that it sees.
// laf-llvm: --library
// clang: -D__LAF__ -I include
#include <laf.h>
#include <stddef.h>

unsigned ratio(unsigned divisor) {
  laf_require(divisor != 0); // bug: assertion
  return 100 / divisor;
}

unsigned mean(unsigned count) { return ratio(count & 7); }

unsigned kept(unsigned divisor) {
  laf_require(divisor == 2 || divisor == 4);
  return 100 / divisor;
}

unsigned keeps(unsigned count) { return kept(count & 1 ? 2 : 4); }

unsigned too_weak(unsigned divisor) {
  laf_require(divisor < 4);
  return 100 / divisor; // bug: division-by-zero
}

unsigned calls_itself(unsigned depth) {
  laf_require(depth != 0); // bug: assertion
  return depth == 1 ? calls_itself(0) : 1;
}

void pack(const char *in, char *out, size_t size) {
  laf_require(size < 1000 && laf_valid(in, size) && laf_valid(out, size + 1));
  out[0] = 0;
  for (size_t i = 0; i < size; i++) out[i + 1] = in[i];
}

void pack_too_far(const char *in, char *out, size_t size) {
  laf_require(size < 1000 && laf_valid(in, size) && laf_valid(out, size));
  if (size > 0) out[size] = in[0]; // bug: out-of-bounds
}

int header(const int *words) {
  laf_require(laf_valid(words, 4 * sizeof *words)); // bug: assertion
  return words[3];
}

int too_short(void) {
  int three[3] = {0};
  return header(three);
}

struct frame { unsigned char *bytes; unsigned kind; };

int member(const struct frame *frame) {
  laf_require(laf_valid(frame->bytes, 6));
  int last = frame->bytes[5];
  return last + frame->bytes[6]; // bug: out-of-bounds
}

int optional(const char *key) {
  laf_require(!key || laf_valid(key, 16));
  if (key) return key[15];
  return *key; // bug: null-dereference
}

void asserted(const char *bytes, size_t length) {
  laf_assert(laf_valid(bytes, length));
  laf_assert(laf_valid(bytes, length + 1)); // bug: assertion
}
