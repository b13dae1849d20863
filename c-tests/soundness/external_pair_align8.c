// clang: --target=thumbv7m-none-eabi -ffreestanding
// A struct with a 64-bit member goes by value as [2 x i64], and the pointer in it is lost.
struct request { long long offset; unsigned char *data; unsigned size; };
void flash_read(struct request);
static unsigned char rx[16], table[8];
int main(void) {
  flash_read((struct request){0, rx, 16});
  return table[rx[0]]; // bug: out-of-bounds
}
