// laf-llvm: --library
// Clang folds these faults away even at -O0. What kind each was is lost, but it is not passed over.
int sink;

void defined(void) { sink = 1 / 1 + (1 << 9) + (int)1e3; }

void division(void) { sink = 1 / 0; } // bug: incomplete

void shift(int mask) { sink = mask & 1 << 99; } // bug: incomplete

int conversion(void) { return (int)1e30; } // bug: incomplete
