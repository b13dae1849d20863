// With the option off, only the whole object bounds a pointer.
// laf-llvm: --member-bounds off
#include "../case.h"

static struct { char name[8]; char tail[4]; } port;

int main(void) {
  memset(port.name, 0, 12);
  memset(port.name, 0, 13); // error: out-of-bounds
  return 0;
}
