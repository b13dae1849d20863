// The constructs and builtins that Csmith does not write.
typedef int lanes __attribute__((vector_size(16)));
typedef float reals __attribute__((vector_size(16)));
struct big { int word[9]; };
struct small { float x, y; char tag; };
void use(const void *);

int atomics(_Atomic int *counter, int *plain, void **slot) {
  int expected = 1;
  *counter += 2;
  *counter *= 3;
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  __atomic_compare_exchange_n(plain, &expected, 2, 1, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED);
  use(__atomic_exchange_n(slot, plain, __ATOMIC_SEQ_CST));
  return __atomic_fetch_nand(plain, 1, __ATOMIC_RELAXED) + __atomic_fetch_max(plain, 1, __ATOMIC_RELAXED);
}

int integers(int a, unsigned b, long long c) {
  int sum;
  __builtin_assume(a != 7);
  if (__builtin_expect(__builtin_mul_overflow(a, b, &sum), 0)) __builtin_trap();
  if (__builtin_add_overflow(c, b, &c)) __builtin_unreachable();
  return sum + __builtin_clz(b) + __builtin_ctzll(c) + __builtin_popcount(b) + __builtin_bswap32(b) + __builtin_abs(a) +
         __builtin_bitreverse32(b) + __builtin_rotateleft32(b, a) + __builtin_constant_p(a) + ((a > sum) - (a < sum)) +
         (b + a < b ? ~0u : b + a) + __builtin_annotation(a, "note");
}

double floats(double x, float y, _Complex double z) {
  int exponent;
  double whole;
  return -x * y + __builtin_fabs(x) + __builtin_copysign(x, y) + __builtin_sqrt(x) + __builtin_fma(x, x, y) +
         __builtin_isnan(x) + __builtin_isinf(y) + __builtin_isnormal(x) + __builtin_signbit(y) + __builtin_floor(x) +
         __builtin_fmin(x, y) + __builtin_lround(x) + __builtin_powi(x, 3) + __builtin_frexp(x, &exponent) +
         __builtin_modf(x, &whole) + __builtin_ldexp(x, exponent) + __builtin_sin(x) + __builtin_cos(x) +
         __builtin_fmod(x, y) + __builtin_flt_rounds() + __real__(z * z);
}

float halves(__fp16 *half) { return *half += 1; }

lanes vectors(lanes a, reals b, int i) {
  a[i] = b[i];
  return __builtin_shufflevector(a << 1, (lanes)b, 0, 5, 2, -1) + (b < -b) + __builtin_convertvector(b, lanes);
}

int vectorised(const short *restrict in, unsigned char *restrict out, int count) {
  int sum = 0, most = 0, any = 0;
  for (int i = 0; i < count; i++) sum += in[i];
  for (int i = 0; i < count; i++) most = in[i] > most ? in[i] : most;
  for (int i = 0; i < count; i++) any = in[i] == 3 ? 1 : any;
  for (int i = 0; i < count; i++) out[i] = in[count - i] > 255 ? 255 : in[count - i];
  return sum + most + any;
}

struct big by_value(struct big big, struct small (*make)(struct small)) {
  big.word[0] = make((struct small){1, 2, 3}).tag;
  return big;
}

int variadic(int count, ...) {
  __builtin_va_list list, copy;
  __builtin_va_start(list, count);
  __builtin_va_copy(copy, list);
  count = __builtin_va_arg(list, int) + __builtin_va_arg(copy, double) + __builtin_va_arg(copy, struct big).word[1];
  __builtin_va_end(list);
  return count;
}

void memory(char *bytes, int count) {
  static _Thread_local int own;
  for (int i = 1; i < count; i++) {
    char varying[i];
    use(varying);
  }
  use(__builtin_alloca(count));
  use(__builtin_assume_aligned(bytes, 4));
  use(__builtin_align_down(bytes, 8));
  use(__builtin_return_address(0));
  use(__builtin_frame_address(0));
  use(&own);
  __builtin_prefetch(bytes);
  __builtin_memmove(bytes, bytes + 1, __builtin_object_size(bytes, 0));
}

const char *relative_table(int code) {
  switch (code) {
  case 0: return "zero";
  case 1: return "one";
  case 2: return "two";
  case 3: return "three";
  case 10 ... 1000: return "many";
  default: return "other";
  }
}

int jumps(const unsigned char *code, int value) {
  static const void *const handlers[] = {&&add, &&twice, &&done};
  __asm__ goto("" : : "r"(value) : : done);
  goto *handlers[*code++];
add:
  value++;
  goto *handlers[*code++];
twice:
  value *= 2;
  goto *handlers[*code++];
done:
  return value;
}

void irreducible(volatile char *port, int count) {
  switch (count % 3) {
    do {
    case 0: *port = 0;
    case 2: *port = 2;
    case 1: *port = 1;
    } while ((count -= 3) > 0);
  }
}
