// Gcc runs this constructor as it compiles, and leaves the table of constructors empty.
// build: arm-none-eabi-g++ -mcpu=cortex-m4 -g -O2 -fno-exceptions -c $CASE -o case.o && $BOARD/link case.o $BOARD/start.c

struct Scale {
  int offset, divisor;
  Scale(int offset, int divisor) : offset(offset), divisor(divisor) {}
};
Scale scale(5, 2);

int main() {
  volatile int result = 100 / scale.divisor;
  result = 100 / (scale.offset - 5); // error: division-by-zero
}
