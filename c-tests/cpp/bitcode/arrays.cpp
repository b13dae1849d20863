// Without the library's own checks, and with thunks and clean-ups that look optimised.
// clang: -std=c++17
#include "../case.h"
#include <array>

struct Left { virtual int left() { return 1; } };
struct Right { virtual int right() { return 1; } };
struct Both : Left, Right {
  std::array<int, 4> values{};
  std::array<int, 1> only{};
  int after = 0;
  int right() noexcept override { return values.at(0); }
};

int main() {
  Both both;
  unsigned index = input();
  output(static_cast<Right &>(both).right() + both.values[index % 4] + both.only[0]);
  if (input()) both.values[index % 5] = 1; // error: out-of-bounds
  if (input()) both.values.data()[index % 5] = 1; // error: out-of-bounds
  if (input()) both.only[index % 2] = 1; // error: out-of-bounds
}
