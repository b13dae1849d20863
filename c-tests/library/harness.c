// laf.h, and the harness functions of SV-COMP, IKOS and Eva.
// clang: -D__LAF__ -Iinclude
#include "../case.h"
#include <laf.h>

unsigned char __VERIFIER_nondet_uchar(void);
int __ikos_nondet_int(void), Frama_C_interval(int, int), Frama_C_nondet(int, int);
unsigned Frama_C_unsigned_int_interval(unsigned, unsigned);
char Frama_C_char_interval(char, char);
double Frama_C_double_interval(double, double);
void __VERIFIER_assume(int), __ikos_assert(int);

static int table[10];

static void ok_laf(void) {
  int index = laf_unknown(int);
  laf_assume(index >= 0 && index < 10);
  table[index] = table[laf_range(0, 9)] + table[(int)laf_range(0.0f, 9.5f)];
  laf_assert(laf_range(1u, UINT_MAX) > 0);
  laf_assert(laf_unknown(bool) <= 1);
  unsigned char packet[4];
  laf_make_unknown(packet, sizeof packet);
  output(packet[3]);
}

static void bad_laf(void) {
  int index = laf_unknown(int);
  laf_assume(index >= 0 && index <= 10);
  table[index] = 1; // bug: out-of-bounds
  table[laf_range(-1, 9)] = 1; // bug: out-of-bounds
  table[(int)laf_range(0.0f, 10.0f)] = 1; // bug: out-of-bounds
  laf_assert(laf_range(1u, UINT_MAX) <= INT_MAX); // bug: assertion
  laf_assert(laf_unknown(bool)); // bug: assertion
  unsigned char packet[4] = {1};
  laf_make_unknown(packet, sizeof packet);
  output(1 / packet[0]); // bug: division-by-zero
  laf_make_unknown(packet, 5); // error: out-of-bounds
}

static void ok_peers(void) {
  int index = __VERIFIER_nondet_uchar();
  __VERIFIER_assume(index < 10);
  table[index] = table[Frama_C_interval(0, 9)] + table[Frama_C_nondet(2, 9)];
  table[(int)Frama_C_double_interval(0, 9)] = table[Frama_C_char_interval(-3, 6) + 3];
  __ikos_assert(Frama_C_unsigned_int_interval(5, UINT_MAX) >= 5);
}

static void bad_peers(void) {
  int index = __VERIFIER_nondet_uchar();
  __VERIFIER_assume(index <= 10);
  table[index] = 1; // bug: out-of-bounds
  table[Frama_C_interval(0, 10)] = 1; // bug: out-of-bounds
  table[Frama_C_nondet(2, 10)] = 1; // bug: out-of-bounds
  table[(int)Frama_C_double_interval(-1, 9)] = 1; // bug: out-of-bounds
  table[Frama_C_char_interval(-3, 6) + 2] = 1; // bug: out-of-bounds
  __ikos_assert(__ikos_nondet_int() != 5); // bug: assertion
}

int main(void) {
  switch (input()) {
  case 0: ok_laf(); break;
  case 1: bad_laf(); break;
  case 2: ok_peers(); break;
  case 3: bad_peers(); break;
  }
  return 0;
}
