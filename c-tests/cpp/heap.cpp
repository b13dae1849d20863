// Every form of `new` and `delete`, and each way to mix them up.
// clang: -std=c++17
#include "case.h"
#include <cstdlib>
#include <new>

struct Counted {
  static int alive;
  int value = 1;
  Counted() { alive++; }
  ~Counted() { alive--; }
};
int Counted::alive;

struct Base { int first = 0; };
struct Derived : Base { int second = 0; };
struct Shape { virtual ~Shape() = default; };
struct Square : Shape { int side = 2; };
struct alignas(64) Line { char bytes[64]; };

static void safe() {
  int *one = new int(3), *many = new int[4]();
  assert(*one == 3 && many[3] == 0);
  delete one;
  delete[] many;
  Counted *objects = new Counted[3];
  assert(Counted::alive == 3);
  delete[] objects;
  assert(Counted::alive == 0);
  Shape *shape = new Square;
  delete shape;
  Line *line = new Line();
  assert(reinterpret_cast<unsigned long>(line) % 64 == 0);
  delete line;
  if (int *perhaps = new (std::nothrow) int) {
    *perhaps = 1;
    delete perhaps;
  }
  alignas(Counted) char room[sizeof(Counted)];
  Counted *placed = new (room) Counted;
  assert(placed->value == 1);
  placed->~Counted();
  delete[] new char[(input() & 15) + 1];
}

int main() {
  safe();
  int *one = new int, *many = new int[4]();
  char small[2];
  switch (input()) {
  case 0: delete many; break; // error: invalid-free
  case 1: delete[] one; break; // error: invalid-free
  case 2: std::free(one); break; // error: invalid-free
  case 3: delete static_cast<int *>(std::malloc(sizeof(int))); break; // error: invalid-free
  case 4: delete static_cast<Base *>(new Derived); break; // error: invalid-free
  case 5: output(*one); break; // error: uninitialized
  case 6: many[4] = 0; break; // error: out-of-bounds
  case 7: *new (std::nothrow) int = 1; break; // error: null-dereference
  case 8: new (small) int(1); break; // error: out-of-bounds|misaligned-access
  case 9: delete[] new int[input()]; break; // error: assertion
  case 10: delete[] many; output(many[0]); break; // error: dangling-pointer
  case 11: delete one; delete one; break; // error: invalid-free
  }
}
