// The program's own functions run where the compiler or the library calls them.
// targets: x86_64-linux-gnu thumbv7em-none-eabi
typedef __SIZE_TYPE__ size_t;
int input(void);
char *strdup(const char *);
void *calloc(size_t, size_t), exit(int);
static char pool[8], table[4];
static int copies, status;

void *memset(void *to, int byte, size_t size) {
  for (size_t i = 0; i < size; i++) ((char *)to)[i] = byte;
  return to;
}

void *memcpy(void *to, const void *from, size_t size) {
  copies++;
  for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
  return to;
}

void *malloc(size_t size) { return size <= sizeof pool ? pool : 0; }
void _exit(int code) { for (table[code] = 1;;) {} } // bug: out-of-bounds

int main(void) {
  struct { char *name; int values[8]; } first = {0}, second;
  first.name = table;
  second = first;
  second.name[second.values[7] + 3] = 1;
  if (input()) table[copies + 3] = 1; // bug: out-of-bounds
  char *copy = strdup("abc");
  table[copy[2] - 'a'] = table[pool[3]];
  if (input()) table[pool[0]] = 1; // bug: out-of-bounds
  table[((char *)calloc(2, 2))[0]] = 1;
  exit(input() & 4);
}
