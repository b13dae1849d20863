// Recursion that constants drive, and recursion of unknown depth.
#include "../case.h"

static int table[100], depth;

static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
static int too_large(int n) { return n < 2 ? 1 : n * too_large(n - 1); } // bug: signed-overflow

static void ok_exact(void) { assert(factorial(12) == 479001600); }
static void bad_exact(void) { output(too_large(13)); }

static void ok_walk(int i) {
  table[i] = 1;
  if (i < 99 && input()) ok_walk(i + 1);
  table[i] = 2;
}

static void bad_walk(int i) {
  if (i < 100 && input()) bad_walk(i + 1);
  table[i] = 2; // bug: out-of-bounds
}

static bool is_odd(unsigned n);
static bool is_even(unsigned n) { return n == 0 || is_odd(n - 1); }
static bool is_odd(unsigned n) { return n != 0 && is_even(n - 1); }

static void ok_mutual(void) { table[98 + is_even((unsigned)input())] = 1; }
static void bad_mutual(void) { table[99 + is_even((unsigned)input())] = 1; } // bug: out-of-bounds

// What a deeper call did to a global shows only after it returns.
static void bad_effect(int n) {
  if (n <= 0) {
    depth = 1;
    return;
  }
  depth = 0;
  bad_effect(n - 1);
  if (n == 500) assert(depth == 0); // bug: assertion
}

// An array that no deeper call can reach keeps its contents.
static void ok_private_local(int n) {
  int mine[2] = {n & 7, 0};
  if (n > 0) ok_private_local(n - 1);
  assert(mine[0] == (n & 7));
}

static void bad_shared_local(int n, int *callers) {
  int mine = 0;
  if (n == 0) *callers = 1;
  if (n > 0) bad_shared_local(n - 1, &mine);
  if (n == 1 && depth) assert(mine == 0); // bug: assertion
}

static int *leak(int n, int *callers) {
  int mine = n; // alarm: dangling-pointer
  if (n == 0) return callers;
  if (n == 700) return leak(n - 1, &mine);
  return leak(n - 1, callers);
}

static void bad_escaped_local(void) {
  output(*leak(input() & 1023, &depth)); // bug: dangling-pointer
}

// One call in a loop is summarised both as a recursion and as unknown code with a callback.
typedef void Visit(int, void (*)(void));
Visit elsewhere;

static void tick(void) { depth = 2; }

static void bad_either_callee(int n, void (*callback)(void)) {
  Visit *visit = input() ? bad_either_callee : elsewhere;
  table[98 + depth] = 1; // bug: out-of-bounds
  if (n > 0) visit(n - 1, callback);
}

int main(void) {
  int start = 0;
  switch (input()) {
  case 0: ok_exact(); break;
  case 1: bad_exact(); break;
  case 2: ok_walk(0); break;
  case 3: bad_walk(0); break;
  case 4: ok_mutual(); break;
  case 5: bad_mutual(); break;
  case 6: bad_effect(input()); break;
  case 7: ok_private_local(input()); break;
  case 8: depth = 1, bad_shared_local(input() | 512, &start); break;
  case 9: bad_escaped_local(); break;
  case 10: while (input()) bad_either_callee(input(), tick); break;
  }
}
