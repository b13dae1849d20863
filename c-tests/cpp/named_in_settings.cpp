// laf.toml takes qualified names, and a function of C++ is never taken for its namesake in the C library.
// clang: -fno-exceptions
// toml: [[function]]
// toml: name = "board::Adc::read"
// toml: returns = [0, 7]
// toml: [[variable]]
// toml: name = "board::level"
// toml: range = [0, 3]
// toml: [[handler]]
// toml: name = "board::on_tick"
#include "case.h"

namespace board {
struct Adc {
  int read();
  int peek();
};
int level;
volatile int period = 1;
void on_tick() { period = 0; }
} // namespace board

int abs(int);

int main() {
  int table[8] = {}, small[2] = {};
  board::Adc adc;
  output(table[adc.read()] + table[board::level]);
  if (input()) output(table[adc.peek()]); // bug: out-of-bounds
  if (input()) output(small[board::level]); // bug: out-of-bounds
  if (input()) output(100 / board::period); // bug: division-by-zero
  assert(abs(-1) == 1); // bug: assertion
}
