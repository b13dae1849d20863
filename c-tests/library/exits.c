// exit, atexit and errno.
#include "../case.h"
#include <errno.h>

static int stage, rounds;

static void ok_second(void) { assert(stage == 1); }

static void ok_first(void) { stage++; }

static void ok_newest_runs_first(void) {
  atexit(ok_second);
  atexit(ok_first);
  exit(0);
}

static void bad_second(void) {
  assert(stage == 1); // bug: assertion
}

static void bad_order(void) {
  atexit(ok_first);
  atexit(bad_second);
  exit(0);
}

static void ok_never_runs(void) { assert(0); } // unreachable

static void ok_skipped(void) {
  atexit(ok_never_runs);
  if (input()) _Exit(1);
  abort();
}

static void bad_counts(void) {
  assert(++rounds < 40); // bug: assertion
}

static void bad_registered_in_a_loop(void) {
  while (input()) atexit(bad_counts);
}

static void ok_errno(void) {
  errno = 3;
  assert(errno == 3);
}

static void bad_errno(void) {
  int *place = &errno;
  *place = 0;
  output(1);
  assert(*place == 0); // bug: assertion
}

int main(void) {
  switch (input()) {
  case 0: ok_newest_runs_first(); break;
  case 1: bad_order(); break;
  case 2: ok_skipped(); break;
  case 3: bad_registered_in_a_loop(); break;
  case 4: ok_errno(); break;
  case 5: bad_errno(); break;
  }
  return 0;
}
