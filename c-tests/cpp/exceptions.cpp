// `throw` and `catch`, with the clean-ups between them.
// clang: -std=c++17
#include "case.h"
#include <array>
#include <stdexcept>

static int alive;

struct Held {
  Held() { alive++; }
  Held(const Held &) { alive++; }
  ~Held() { alive--; }
};
struct Error { int code; };
struct Timeout : Held, Error {
  explicit Timeout(int code) : Error{code} {}
};
struct Stray {};

int outside();
[[noreturn]] void give_up();

static int read(int mode) {
  Held held;
  if (mode == 1) throw Timeout(7);
  if (mode == 2) throw 0;
  if (mode == 3) throw Stray(); // error: assertion
  return 4;
}

static void pass_on() {
  try {
    read(1);
  } catch (...) {
    assert(alive == 1);
    throw;
  }
}

static void promise() noexcept {
  if (input()) throw 1; // error: assertion
}

static void own_types(int mode) {
  const Error *kept = nullptr;
  try {
    assert(read(mode) == 4 && alive == 0);
  } catch (const Error &error) {
    assert(error.code == 7 && alive == 1);
    kept = &error;
  } catch (int number) {
    if (input()) output(100 / number); // error: division-by-zero
  }
  assert(alive == 0);
  if (kept && input()) output(kept->code); // error: dangling-pointer
  try {
    pass_on();
  } catch (Error error) {
    assert(error.code == 7);
  }
  assert(alive == 0);
  try {
    promise();
  } catch (int) {
  }
}

static void library_types(unsigned index) {
  std::array<int, 4> table{};
  try {
    output(table.at(index));
    if (input()) throw std::runtime_error("late");
  } catch (const std::logic_error &) {
    assert(index >= 4);
    if (input()) output(table[index]); // bug: out-of-bounds
  } catch (const std::exception &error) {
    output(*error.what());
  }
  int *block = nullptr;
  try {
    block = new int(1);
  } catch (const std::bad_alloc &) {
  }
  if (input()) output(*block); // bug: null-dereference
  int divisor = 1;
  try {
    outside();
  } catch (...) {
    divisor = 0;
  }
  output(100 / divisor); // bug: division-by-zero
}

struct Job {
  virtual void run() {}
};
struct Failing : Job {
  void run() override { throw 1; }
};

static int attempt(Job &&job) {
  try {
    job.run();
    return 1;
  } catch (...) {
    return 0;
  }
}

static void other_ways() {
  assert(attempt(Job()) == 1);
  if (input()) output(100 / attempt(Failing())); // error: division-by-zero
  try {
    if (input()) give_up();
  } catch (int code) {
    output(100 / code); // bug: division-by-zero
  }
}

int main() {
  other_ways();
  for (int round = 0; round < 2; round++) own_types(input());
  library_types(input());
}
