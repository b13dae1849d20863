// The length of a variable-length array is positive. That given to `alloca` may be zero.
// targets: x86_64-linux-gnu thumbv7em-none-eabi
int input(void);

int main(void) {
  char positive[(input() & 7) + 1];
  char *none = __builtin_alloca(input() & 7);
  unsigned char large = input() | 1;
  char fits[large];
  signed char small = input() | 1;
  char negative[small]; // bug: out-of-bounds
  int empty[input() & 7]; // error: out-of-bounds
}
