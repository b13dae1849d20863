// Every integer operation on edge values, at several widths. The output does not depend on the target.
#include <stdint.h>

int printf(const char *, ...);

static volatile uint64_t edges[] = {0, 1, 2, 7, 31, 0x7f, 0x80, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff,
                                    0x123456789abcdef, INT64_MAX, (uint64_t)INT64_MIN, -3, -1};
static uint64_t digest;

static void mix(uint64_t value) { digest = (digest ^ value) * 0x100000001b3 + (digest >> 29); }

#define OPERATIONS(name, S, U, width)                                                               \
  static void name(uint64_t left, uint64_t right) {                                                 \
    U a = (U)left, b = (U)right, u;                                                                 \
    S x = (S)a, y = (S)b, s;                                                                        \
    unsigned amount = right % width;                                                                \
    mix((U)(1u * a + b)), mix((U)(1u * a - b)), mix((U)(1u * a * b));                               \
    mix(a & b), mix(a | b), mix(a ^ b), mix((U)(1u * a << amount)), mix(a >> amount), mix(x >> amount); \
    mix((a < b) + 2 * (a <= b) + 4 * (x < y) + 8 * (x >= y) + 16 * (a == b));                       \
    mix(a < b ? a : b), mix(x > y ? x : y), mix((U)(x < 0 ? 0u - a : a));                           \
    if (b) mix(a / b), mix(a % b);                                                                  \
    if (y && y != -1) mix(x / y), mix(x % y);                                                       \
    mix(__builtin_add_overflow(a, b, &u)), mix(u), mix(__builtin_add_overflow(x, y, &s)), mix(s);   \
    mix(__builtin_sub_overflow(a, b, &u)), mix(u), mix(__builtin_sub_overflow(x, y, &s)), mix(s);   \
    mix(__builtin_mul_overflow(a, b, &u)), mix(u), mix(__builtin_mul_overflow(x, y, &s)), mix(s);   \
    mix(__builtin_elementwise_add_sat(a, b)), mix(__builtin_elementwise_add_sat(x, y));             \
    mix(__builtin_elementwise_sub_sat(a, b)), mix(__builtin_elementwise_sub_sat(x, y));             \
    if (a) mix(__builtin_popcountg(a)), mix(__builtin_clzg(a)), mix(__builtin_ctzg(a));             \
  }

OPERATIONS(bytes, int8_t, uint8_t, 8)
OPERATIONS(halves, int16_t, uint16_t, 16)
OPERATIONS(words, int32_t, uint32_t, 32)
OPERATIONS(doubles, int64_t, uint64_t, 64)
OPERATIONS(odd, _BitInt(37), unsigned _BitInt(37), 37)
OPERATIONS(widest, _BitInt(128), unsigned _BitInt(128), 128)

static void rearrangements(uint64_t a, uint64_t b) {
  struct { signed low : 5; unsigned middle : 11; int64_t high : 40; } fields = {a, b, a ^ b};
  mix(fields.low), mix(fields.middle), mix(fields.high);
  mix(__builtin_bswap16(a)), mix(__builtin_bswap32(a)), mix(__builtin_bswap64(a)), mix(__builtin_bitreverse32(a));
  mix(__builtin_rotateleft32(a, b)), mix(__builtin_rotateright64(a, b)), mix(__builtin_rotateright8(a, b));
  mix((unsigned _BitInt(128))a * b >> 64);
}

int main(void) {
  void (*const groups[])(uint64_t, uint64_t) = {bytes, halves, words, doubles, odd, widest, rearrangements};
  for (int group = 0; group < 7; group++) {
    for (int i = 0; i < 16; i++)
      for (int j = 0; j < 16; j++) groups[group](edges[i], edges[j]);
    printf("%d %llx\n", group, (unsigned long long)digest);
  }
  return 0;
}
