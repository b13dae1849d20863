// laf-llvm: --library
// Faults that clang folds away even at -O0. Where only `poison` is left of one, its kind is lost.
int sink;

void defined(void) { sink = 1 / 1 + (1 << 9) + (int)1e3; }

void division(void) { sink = 1 / 0; } // bug: incomplete

void shift(int mask) { sink = mask & 1 << 99; } // bug: incomplete

int conversion(void) { return (int)1e30; } // bug: incomplete

// Clang narrows the amount to an `int` before it shifts.
void wide_amount(int large) {
  long long amount = large ? 1LL << 32 : 3;
  sink = 1 << (int)amount;
  sink = 1 << amount; // bug: invalid-shift
}
