// The optimiser merges accesses to neighbouring members, so there only the whole object bounds a pointer.
// clang: -O2
#include "../case.h"

struct { int id; char name[8]; char tail[4]; } port;
char *kept = port.name;

int main(void) {
  memset(port.name, 1, 8);
  memset(port.tail, 1, 4);
  output(*(int *)(kept - offsetof(typeof(port), name)));
  memset(port.tail, 1, input() & 7); // bug: out-of-bounds
  return 0;
}
