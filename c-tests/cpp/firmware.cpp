// Static constructors, virtual calls, templates, std::array and a lock that ends with its scope, built by g++ beside C start-up code.
// build: arm-none-eabi-g++ -mcpu=cortex-m4 -mthumb -g -Os -std=c++17 -fno-exceptions -fno-rtti -c $CASE -o case.o &&
// build: $BOARD/link case.o $BOARD/start.c
// laf-llvm: --interrupt SysTick_Handler
#include <array>
#include <cstdint>

static volatile uint32_t &port() { return *reinterpret_cast<volatile uint32_t *>(0x40004000); }

class Masked {
  uint32_t before;

public:
  Masked() { __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(before)::"memory"); }
  ~Masked() { __asm__ volatile("msr primask, %0" ::"r"(before) : "memory"); }
};

struct Sensor {
  virtual unsigned read() = 0;
};

class Scaled final : public Sensor {
  unsigned divisor;

public:
  explicit Scaled(unsigned divisor) : divisor(divisor) {}
  unsigned read() override { return port() / divisor; }
};

template <unsigned N> class History {
  std::array<uint8_t, N> values{};
  unsigned next = 0;

public:
  void add(uint8_t value) { values[next] = value, next = (next + 1) % N; }
  uint8_t at(unsigned index) const {
    return values[index]; // bug: out-of-bounds
  }
};

static Scaled pressure(port() % 8 + 1);
static History<8> history;
static volatile unsigned period = 1;

extern "C" void SysTick_Handler() { period = port(); }

int main() {
  Sensor &sensor = pressure;
  *reinterpret_cast<volatile uint32_t *>(0xe000e010) = 7;
  for (;;) {
    history.add(static_cast<uint8_t>(sensor.read()));
    port() = history.at(port() % 9);
    {
      Masked masked;
      if (period) port() = 200 / period;
    }
    if (period) port() = 200 / period; // bug: division-by-zero
  }
}
