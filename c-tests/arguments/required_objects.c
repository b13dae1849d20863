// Without --library, only the pointers that a precondition calls valid point to an object.
// laf-llvm: --entry within --entry past --entry other --entry freed --entry perhaps_empty
// clang: -D__LAF__ -I include
#include <laf.h>
#include <stdlib.h>

int within(const int *words) {
  laf_require(laf_valid(words, 8));
  return words[1];
}

int past(const int *words) {
  laf_require(laf_valid(words, 8));
  return words[2]; // bug: out-of-bounds
}

int other(const int *words, const int *more) {
  laf_require(laf_valid(words, 8));
  return *more; // bug: invalid-pointer|null-dereference
}

int perhaps_empty(const char *bytes, unsigned char size) {
  laf_require(laf_valid(bytes, size));
  return *bytes; // bug: null-dereference
}

void freed(void) {
  char *block = malloc(4);
  if (!block) return;
  laf_assert(laf_valid(block + 1, 3));
  free(block);
  laf_assert(laf_valid(block, 1)); // bug: assertion
}
