// printf and getchar reach the board's driver through _write and _read.
int printf(const char *, ...);
int getchar(void);
void send(char);

static int written;

int _write(int file, char *text, int length) {
  send(text[0]);
  send(text[1]); // bug: out-of-bounds
  written = 1;
  return length;
}

int _read(int file, char *text, int length) {
  text[0] = 0;
  return 8 / file; // bug: division-by-zero
}

int main(void) {
  printf("hello");
  getchar();
  return 8 / (1 - written); // bug: division-by-zero
}
