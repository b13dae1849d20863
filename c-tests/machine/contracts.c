// A precondition is assumed where the analysis starts, and checked at every call that it sees.
// laf-llvm: --library
// clang: -D__LAF__ -Iinclude
#include <laf.h>
#include <stddef.h>

unsigned ratio(unsigned divisor) {
  laf_require(divisor != 0); // bug: assertion
  return 100 / divisor;
}

unsigned mean(unsigned count) { return ratio(count & 7); }

void pack(const char *in, char *out, size_t size) {
  laf_require(size < 1000 && laf_valid(in, size) && laf_valid(out, size + 1));
  out[0] = 0;
  for (size_t i = 0; i < size; i++) out[i + 1] = in[i];
}
