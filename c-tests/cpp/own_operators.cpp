// The default forms of `new` and `delete` call the ones that the program defines.
// clang: -std=c++17 -fno-exceptions
#include "case.h"
#include <cstddef>

alignas(16) static char pool[32];
static std::size_t used, released;

void *operator new(std::size_t size) { return used += 16, pool + used - 16; }
void operator delete(void *) noexcept { released++; }

int main() {
  int *many = new int[4], *one = new int;
  assert(used == 32);
  many[3] = *one = 1;
  delete[] many;
  delete one;
  assert(released == 2);
  *new int = 1; // error: out-of-bounds
}
