// The function that is given the jmp_buf jumps to it.
#include <setjmp.h>
void decode(jmp_buf on_error);
static char message[4];
int main(void) {
  jmp_buf on_error;
  if (setjmp(on_error)) return message[4]; // bug: out-of-bounds
  decode(on_error);
  return 0;
}
