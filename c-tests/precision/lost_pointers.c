// A pointer that the first pass loses may be found by a closer look. No fault behind it may get lost on the way.
// laf-llvm: --entry ok_found --entry bad_overrun --entry bad_uninitialized --entry bad_freed --entry bad_called
// laf-llvm: --entry bad_perhaps_written --entry bad_uninitialized_is_stored
#include "../case.h"

// Copies a table of pointers by bytes, for a length that is too long for the first pass to unroll.
static void *laundered(void *pointer) {
  void *from[16], *to[16] = {0};
  for (int i = 0; i < 16; i++) from[i] = pointer;
  int length = input();
  if (length < 16 * 4 || length > (int)sizeof to) exit(0);
  for (int i = 0; i < length; i++) ((char *)to)[i] = ((char *)from)[i];
  return to[0];
}

void ok_found(void) {
  int small[4];
  ((int *)laundered(small))[3] = 1;
}

void bad_overrun(void) {
  int small[4];
  ((int *)laundered(small))[4] = 1; // bug: out-of-bounds|invalid-pointer
}

void bad_uninitialized(void) {
  int never[2];
  int copy = *(int *)laundered(never);
  output(copy); // bug: uninitialized
}

void bad_perhaps_written(void) {
  int written, never;
  laundered(&never);
  *(int *)laundered(&written) = 1;
  output(never); // bug: uninitialized
}

void bad_uninitialized_is_stored(void) {
  int never[1], target[1] = {0};
  memcpy(laundered(target), never, sizeof never);
  output(target[0]); // bug: uninitialized
}

void bad_freed(void) {
  static int *block;
  int **holder = laundered(&block);
  if (!(block = malloc(4))) return;
  free(*holder);
  *block = 1; // bug: dangling-pointer
}

static int zero;

static void divide(void) {
  output(1 / zero); // bug: division-by-zero
}

void bad_called(void) {
  static void (*action)(void) = divide;
  (*(void (**)(void))laundered(&action))();
}
