// setjmp, longjmp and computed goto.
#include "../case.h"
#include <setjmp.h>

static jmp_buf outer, inner;
static int table[4], tries;

static void throw(jmp_buf to, int code) {
  if (input()) longjmp(to, code);
}

static void ok_code(void) {
  int code = setjmp(outer);
  if (code == 0) throw(outer, 3);
  table[code] = 1;
}

static void bad_code(void) {
  int code = setjmp(outer);
  if (code == 0) throw(outer, 4);
  table[code] = 1; // bug: out-of-bounds
}

static void ok_zero_becomes_one(void) {
  int code = setjmp(outer);
  if (code == 0) longjmp(outer, 0);
  assert(code == 1);
}

static void ok_retry(void) {
  setjmp(outer);
  table[tries] = 1;
  if (++tries < 4) throw(outer, 1);
}

static void bad_retry(void) {
  setjmp(outer);
  table[tries] = 1; // bug: out-of-bounds
  if (++tries < 5) throw(outer, 1);
}

static void rethrow(void) {
  if (setjmp(inner)) {
    tries = 4;
    longjmp(outer, 1);
  }
  throw(inner, 1);
}

static void bad_nested(void) {
  if (setjmp(outer)) table[tries] = 1; // bug: out-of-bounds
  else rethrow();
}

static void arm(void) { setjmp(inner); }

static void bad_dead_frame(void) {
  arm();
  longjmp(inner, 1); // bug: invalid-call
}

static int *escaped;

static void lend(void) {
  int local = 1;
  escaped = &local;
  longjmp(outer, 1);
}

static void bad_unwound_local(void) {
  if (setjmp(outer)) output(*escaped); // bug: dangling-pointer
  else lend();
}

static void bad_computed_goto(void) {
  static void *const labels[] = {&&small, &&large};
  int index = 3;
  goto *labels[input() & 1];
small:
  table[index] = 1;
  return;
large:
  table[index + 1] = 1; // bug: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: ok_code(); break;
  case 1: bad_code(); break;
  case 2: ok_zero_becomes_one(); break;
  case 3: ok_retry(); break;
  case 4: bad_retry(); break;
  case 5: bad_nested(); break;
  case 6: bad_dead_frame(); break;
  case 7: bad_unwound_local(); break;
  case 8: bad_computed_goto(); break;
  }
}
