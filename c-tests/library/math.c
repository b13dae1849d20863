// math.h, as calls and as LLVM's intrinsics.
// clang: -fno-builtin-modf
#include "../case.h"
#include <math.h>

static int table[11];

double reading(void);

static void ok_ranges(void) {
  double x = input();
  table[(int)(5 + 5 * sin(x))] = table[(int)(5 + 5 * cosf(x))];
  table[(int)sqrt(input() & 63)] = table[(int)fmin(fmax(reading(), 0), 10)];
  table[(int)exp(input() % 3)] = table[(int)log2(1 + (input() & 1023))];
  table[(int)pow(input() % 4, 2)] = table[(int)(4 + 2 * atan(x))];
  table[lrint(10 * fabs(tanh(x)))] = table[(int)copysign(input() % 11, 1)];
  assert(sqrt(49.0) == 7 && floor(-1.5) == -2 && lround(2.5) == 3 && fmod(7, 4) == 3);
}

static void bad_ranges(void) {
  double x = input();
  table[(int)(5 + 6 * sin(x))] = 1; // bug: out-of-bounds
  output((int)cos(reading())); // bug: float-conversion
  output((int)sqrt(input() % 64)); // bug: float-conversion
  output((int)fmin(reading(), 10)); // bug: float-conversion
  table[(int)exp(input() % 4)] = 1; // bug: out-of-bounds
  output((int)log2(input() & 1023)); // bug: float-conversion
  table[(int)pow(input() % 3, 3)] = 1; // bug: out-of-bounds
  table[lrint(10.6 * fabs(tanh(x)))] = 1; // bug: out-of-bounds
}

static void ok_parts(void) {
  double whole;
  int exponent;
  table[(int)(10 * modf((input() & 31) / 3.0, &whole))] = 1;
  table[(int)whole] = 1;
  table[(int)(10 * frexp(1 + (input() & 127), &exponent))] = 1;
  table[exponent] = 1;
}

static void bad_parts(void) {
  double whole;
  int exponent;
  table[(int)(10 * modf(input() % 32 / 3.0, &whole))] = 1; // bug: out-of-bounds
  frexp(1 + (input() & 1023), &exponent);
  table[exponent] = 1; // bug: out-of-bounds
  modf(1.5, (double *)&exponent); // error: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: ok_ranges(); break;
  case 1: bad_ranges(); break;
  case 2: ok_parts(); break;
  case 3: bad_parts(); break;
  }
  return 0;
}
