// Virtual calls, several and virtual bases, pointers to members, and `dynamic_cast`.
// clang: -std=c++11 -fno-exceptions
// targets: x86_64-linux-gnu thumbv7m-none-eabi riscv32-unknown-elf
#include "case.h"

struct Device {
  int id = 1;
  virtual int rate() { return 1; }
};
struct Reader : virtual Device {
  int size = 2;
  virtual int read() { return size; }
};
struct Writer : virtual Device {
  int room = 3;
  virtual int write(int count) { return room / count; } // bug: division-by-zero
  int plain(int count) { return room + count; }
};
struct Port : Reader, Writer {
  int rate() override { return 0; }
  int write(int count) override { return id + count; }
};

struct Abstract {
  Abstract(bool is_early) { if (is_early) start(); }
  void start() { step(); } // error: invalid-call
  virtual void step() = 0;
};
struct Concrete : Abstract {
  using Abstract::Abstract;
  void step() override {}
};

int main() {
  Port port;
  Writer writer;
  Writer &either = port;
  Device &whole = port, &part = writer;
  assert(either.write(0) == 1 && whole.rate() == 0 && part.rate() == 1);
  if (input()) output(100 / whole.rate()); // error: division-by-zero

  int (Writer::*method)(int) = input() ? &Writer::write : &Writer::plain;
  assert((either.*method)(1) >= 2);
  if (input()) output((writer.*method)(0));
  int Reader::*field = &Reader::size;
  assert(port.*field == 2);
  if (input()) output(1 / (port.*field - 2)); // error: division-by-zero

  assert(dynamic_cast<Reader *>(&either)->read() == 2);
  assert(dynamic_cast<Port *>(&whole) == &port && !dynamic_cast<Port *>(&part));
  if (input()) output(dynamic_cast<Reader *>(&part)->size); // error: null-dereference
  if (input()) output(dynamic_cast<Reader &>(part).size); // error: assertion

  Concrete(false).start();
  if (input()) Concrete early(true);
}
