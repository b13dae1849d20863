// Functions with no body, inline assembly, function pointers and the start-up code.
#include "../case.h"

struct request {
  int *result;
};
struct large {
  int words[8];
};

void fill(int *where), submit(struct request *request), show(struct large value), each(void (*callback)(int));
struct large fetch(void);
_Noreturn void halt(void);
int (*lookup(void))(int);
void optional(void) __attribute__((weak));

static int table[4], calls, started;

static void bad_written_argument(void) {
  int index = 0, other = 0;
  fill(&index);
  table[other] = 1;
  table[index] = 1; // bug: out-of-bounds
}

static void bad_written_behind_a_pointer(void) {
  int index = 0;
  struct request request = {&index};
  submit(&request);
  table[index] = 1; // bug: out-of-bounds
}

static void bad_one_of_two_is_filled(void) {
  int first, second, *chosen = input() ? &first : &second;
  fill(chosen);
  output(*chosen);
  output(first); // bug: uninitialized
}

static void bad_one_of_two_is_filled_behind_a_pointer(void) {
  int first, second, third = 0;
  struct request request = {input() ? &first : &second}, other = {input() ? &first : &third};
  submit(&request);
  submit(&other);
  output(third);
  output(first); // bug: uninitialized
}

static void ok_filled_unless_null(void) {
  int value, *where = input() ? &value : NULL;
  fill(where);
  if (where) output(value);
}

static void bad_by_value(void) {
  struct large value = {{3}};
  show(value);
  table[value.words[0]] = 1;
  value = fetch();
  table[value.words[0]] = 1; // bug: out-of-bounds
}

static void count(int argument) {
  table[argument] = 1; // bug: out-of-bounds
  if (calls < 4) calls++;
}

static void bad_callback(void) {
  each(count);
  assert(calls <= 4);
  table[calls] = 1; // bug: out-of-bounds
}

static void ok_never_returns(void) {
  unsigned index = (unsigned)input();
  if (index > 3) halt();
  table[index] = 1;
}

static void bad_assembly(void) {
  int kept = 1, changed = 1, in_memory = 1;
  __asm__ volatile("" ::: "memory");
  __asm__ volatile("nop" : "+r"(changed), "=m"(in_memory) : "r"(kept));
  table[kept] = 1;
  table[changed] = 1;   // bug: out-of-bounds
  table[in_memory] = 1; // bug: out-of-bounds
}

static int twice(int x) { return 2 * x; }

static void bad_pointers(void) {
  int (*maybe)(int) = input() ? twice : NULL;
  if (maybe) table[maybe(1)] = 1;
  if (input()) maybe(1);                        // bug: invalid-call
  if (input()) lookup()(1);                     // bug: invalid-call
  if (input()) ((int (*)(int, int))twice)(1, 2); // error: invalid-call
  if (input()) ((void (*)(void))table)();       // error: invalid-call
  if (optional) optional();
  optional(); // bug: invalid-call
}

__attribute__((constructor)) static void start(void) { started = 3; }

__attribute__((destructor)) static void stop(void) {
  table[started] = 1; // bug: out-of-bounds
}

int main(int argc, char **argv) {
  assert(started == 3);
  switch (input()) {
  case 0: bad_written_argument(); break;
  case 1: bad_written_behind_a_pointer(); break;
  case 2: bad_by_value(); break;
  case 3: bad_callback(); break;
  case 4: ok_never_returns(); break;
  case 5: bad_assembly(); break;
  case 6: bad_pointers(); break;
  case 7: started++; break;
  case 8: output(argv[0][0]); break;
  case 9: if (argc > 1) output(argv[1][0]); break;
  case 10: output(argv[1][0]); break; // bug: null-dereference
  case 11: bad_one_of_two_is_filled(); break;
  case 12: bad_one_of_two_is_filled_behind_a_pointer(); break;
  case 13: ok_filled_unless_null(); break;
  }
}
