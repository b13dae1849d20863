// What picolibc leaves to the program, or has as plain variables.
// clang: --target=riscv32-none-elf -ffreestanding

typedef struct file {
  int (*put)(char, struct file *);
  int written;
} FILE;

int input(void), puts(const char *);
void __assert_no_args(void);
extern const char _ctype_b[];
extern _Thread_local int errno;
#define assert(condition) ((condition) ? (void)0 : __assert_no_args())

static char sent[4];
static int digits[10];

static int put(char character, FILE *file) {
  sent[file->written++] = character; // bug: out-of-bounds
  return 0;
}

static FILE console = {put};
FILE *const stdout = &console;

static void bad_output(void) {
  errno = 0;
  puts("hello");
  assert(errno == 0); // bug: assertion
}

static void ok_classes(void) {
  signed char character = input();
  if ((_ctype_b + 128)[character] & 4) digits[character - '0'] = 1;
}

static void bad_classes(void) {
  signed char character = input();
  if ((_ctype_b + 128)[character] & 5) digits[character - '0'] = 1; // bug: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: bad_output(); break;
  case 1: ok_classes(); break;
  case 2: bad_classes(); break;
  }
  return 0;
}
