// References and closures that outlive their object, and temporaries.
// clang: -std=c++14
#include "case.h"
#include <algorithm>
#include <functional>

struct View {
  const int &value;
  explicit View(const int &value) : value(value) {}
};

static const int &same(const int &value) { return value; }

static std::function<int()> by_value(int count) { return [count] { return count; }; }

static std::function<int()> by_reference(int count) {
  return [&count] {
    return count; // error: dangling-pointer
  };
}

int main() {
  const int &extended = 2 + (input() & 1);
  assert(extended >= 2 && View(5).value == 5 && same(6) == 6);
  const int &lost = same(7);
  if (input()) output(lost); // error: dangling-pointer
  const int &least = std::min(input(), 3);
  if (input()) output(least); // error: dangling-pointer

  assert(by_value(4)() == 4);
  if (input()) output(by_reference(4)());
  int large[8] = {1};
  std::function<int(int)> on_heap = [large](int index) { return large[index & 7]; }, empty;
  assert(on_heap(0) == 1);
  if (input()) empty(1); // error: assertion
}
