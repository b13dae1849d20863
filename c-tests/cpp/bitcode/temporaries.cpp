// Clang has marked no lifetime here. Those of temporaries are read from the source.
// clang: -std=c++17
#include "../case.h"
#include <initializer_list>
#include <tuple>

static const int &same(const int &value) { return value; }

struct Holder {
  const int *value = nullptr;
  Holder &hold(const int &given) { return value = &given, *this; }
  int get() const { return *value; }
  ~Holder() { output(0); }
};

struct Pair { const int &first; };

static void safe(int rounds) {
  const int &extended = rounds + 1;
  Pair pair{rounds + 2};
  auto [number, letter] = std::make_tuple(1, 'a');
  std::initializer_list<int> list{1, rounds};
  Holder holder;
  for (int round = 0; round < same(3); round += same(1)) {
    assert(holder.hold(4).get() == 4);
    holder.hold(5), output(holder.get());
    if (Holder().hold(6).get() == 6 && holder.hold([] { int seven = 7; return seven; }()).value && holder.get()) continue;
  }
  output(rounds ? same(8) : Holder().hold(9).get());
  assert(extended + pair.first + number + letter + *list.begin() > 0);
}

int main() {
  safe(input() & 3);
  const int &lost = same(7);
  if (input()) output(lost); // error: dangling-pointer
  Holder holder;
  holder.hold(input());
  if (input()) output(*holder.value); // error: dangling-pointer
}
