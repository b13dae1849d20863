// A static variable that nothing writes keeps its contents. Each way of writing one makes it unknown.
// laf-llvm: --library
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void external(void *);

static int one(void) { return 1; }
static int two(void) { return 2; }
static int (*steps[])(void) = {one, two};
static char *words[] = {"on", "off"};
static int divisors[] = {1, 2, 4, 8}, with_zero[] = {1, 0};
static char greeting[] = "hello";

static int last_of(int *row, int count) { return row[count - 1]; }

int ok_functions(unsigned index) { return 8 / steps[index & 1](); }
size_t ok_strings(unsigned index) { return strlen(words[index & 1]) + strlen(greeting); }
int ok_passed_on(void) { return 8 / last_of(divisors, 4); }

int ok_copied(unsigned index) {
  int copy[4];
  memcpy(copy, divisors, sizeof copy);
  return 8 / copy[index & 3];
}

int bad_contents(unsigned index) { return 8 / with_zero[index & 1]; } // bug: division-by-zero

int exported = 1;
static int assigned = 1, by_callee = 1, returned = 1, stored = 1, given_away = 1, cleared = 1, as_number = 1;
static int in_table = 1, chosen = 1, by_assembly = 1, counted = 1, copied_to = 1, aliased = 1, indirectly = 1;
static int in_section __attribute__((section(".settings"))) = 1;
extern int other_name __attribute__((alias("aliased")));
static int *table[] = {&in_table};

static void clear(int *place) { *place = 0; }
static void clear_later(int *place) { clear(place); }
static void clear_too(int *place) { *place = 0; }

int *give(void) { return &returned; }

void write_all(int **out, int which, int value) {
  assigned = 0;
  clear_later(&by_callee);
  *out = &stored;
  external(&given_away);
  memset(&cleared, 0, sizeof cleared);
  *(int *)((uintptr_t)&as_number + (which & 0)) = 0;
  *table[0] = 0;
  *(which ? &chosen : &value) = 0;
  __asm__("" : "=m"(by_assembly));
  __atomic_fetch_and(&counted, 0, __ATOMIC_RELAXED);
  memcpy(&copied_to, &value, sizeof value);
  void (*call)(int *) = which ? clear_too : clear;
  call(&indirectly);
}

int bad_exported(void) { return 8 / exported; }       // bug: division-by-zero
int bad_assigned(void) { return 8 / assigned; }       // bug: division-by-zero
int bad_by_callee(void) { return 8 / by_callee; }     // bug: division-by-zero
int bad_returned(void) { return 8 / returned; }       // bug: division-by-zero
int bad_stored(void) { return 8 / stored; }           // bug: division-by-zero
int bad_given_away(void) { return 8 / given_away; }   // bug: division-by-zero
int bad_cleared(void) { return 8 / cleared; }         // bug: division-by-zero
int bad_as_number(void) { return 8 / as_number; }     // bug: division-by-zero
int bad_in_table(void) { return 8 / in_table; }       // bug: division-by-zero
int bad_chosen(void) { return 8 / chosen; }           // bug: division-by-zero
int bad_by_assembly(void) { return 8 / by_assembly; } // bug: division-by-zero
int bad_counted(void) { return 8 / counted; }         // bug: division-by-zero
int bad_copied_to(void) { return 8 / copied_to; }     // bug: division-by-zero
int bad_aliased(void) { return 8 / aliased; }         // bug: division-by-zero
int bad_indirectly(void) { return 8 / indirectly; }   // bug: division-by-zero
int bad_in_section(void) { return 8 / in_section; }   // bug: division-by-zero

void ok_standard_stream(void) { fputs("failed\n", stderr); }

void silence(void) { stdout = NULL; }
void bad_standard_stream(void) { fputs("done\n", stdout); } // bug: null-dereference|invalid-pointer
