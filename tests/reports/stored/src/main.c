#include "board.h"

static int t[SIZE];

void put(int index) { t[index] = 1; }

int main(void) {
  int i = any() & 7;
  t[i] = 0;
  i = any() & 15;
  t[i] = 0;
  put(any());
  PORT = 100u / (any() & 1); // laf-ignore division-by-zero: the line is pulled up
  PORT = 1u << any();
  return hal_read(any());
}
