// The library has none of its own tests here, and none of these faults leaves an object.
// clang: -std=c++20 -fno-exceptions
#include "../case.h"
#include <optional>
#include <span>
#include <string_view>
#include <vector>

int main() {
  unsigned index = input();
  int numbers[8] = {};
  std::span<int> some(numbers, 3);
  std::span<int, 2> two(numbers, 2);
  output(some[index % 3] + two[index % 2] + some.back());
  if (input()) output(some[index % 4]); // error: out-of-bounds
  if (input()) output(two[index % 3]); // error: out-of-bounds

  std::string_view text("abcdef", 3);
  output(text[index % 3]);
  if (input()) output(text[index % 4]); // error: out-of-bounds
  text.remove_suffix(3);
  if (input()) text.remove_prefix(1); // error: assertion

  std::vector<int> values(4);
  values.pop_back();
  output(values[index % 3] + values.front());
  if (input()) output(values[index % 4]); // error: out-of-bounds
  values.clear();
  if (input()) output(values.front()); // error: assertion

  std::optional<int> reading = 1, other;
  other = reading;
  reading.reset();
  output(*other + reading.value_or(0));
  if (input()) output(*reading); // error: assertion
}
