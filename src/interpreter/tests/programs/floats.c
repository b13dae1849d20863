// Float operations on edge values, in each format.
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>

static volatile double edges[] = {0.0, -0.0, 1.0, -1.5, 0.1, 2.5, 16777217.0, -2147483648.5, 1e19, 1e-310, DBL_MAX,
                                  INFINITY, NAN};

// The sign of a NaN is the machine's choice.
static void show(double value) { isnan(value) ? printf("nan ") : printf("%.17g ", value); }

#define OPERATIONS(name, T)                                                          \
  static void name(T a, T b) {                                                       \
    show(a + b), show(a - b), show(a * b), show(a / b), show(-a), show(a * b + a);   \
    printf("%d%d%d%d%d ", a < b, a <= b, a == b, a != b, __builtin_isunordered(a, b)); \
    if (a > -2e9 && a < 2e9) printf("%d ", (int)a), show((T)((int64_t)a * 1000001)); \
    if (a > -1 && a < 1.8e19) printf("%lu ", (uint64_t)a), show((T)~(uint64_t)a);    \
    printf("\n");                                                                    \
  }

OPERATIONS(singles, float)
OPERATIONS(doubles, double)
OPERATIONS(extended, long double)

int main(void) {
  for (int i = 0; i < 13; i++) {
    double a = edges[i];
    show(floor(a)), show(ceil(a)), show(trunc(a)), show(round(a)), show(rint(a)), show(fabs(a)), show(sqrt(a));
    show(sqrtf(a)), show(sin(a)), show(exp(a)), show(log(a)), show(ldexp(a, -1030)), show(fmin(a, 2));
    printf("%d %d %d\n", isinf(a) != 0, isfinite(a), isnormal(a));
    for (int j = 0; j < 13; j++) {
      double b = edges[j];
      show(fmod(a, b)), show(pow(a, b)), show(atan2(a, b)), show(fma(a, b, 0.1)), show(copysign(a, b));
      singles(a, b), doubles(a, b), extended(a, b);
    }
  }
  return 0;
}
