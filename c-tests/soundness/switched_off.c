// The executions that fail a check which is switched off go on, and no verdict rests on that check.
// laf-llvm: --checks out-of-bounds
int input(void);
char *find(void);
static char table[4];

int main(void) {
  int index = 0, value = 1, *pointer = &value;
  if (input()) pointer = 0, index = 4;
  *pointer = 2;
  table[index] = 1; // bug: out-of-bounds
  int divisor = input() & 3;
  value = 12 / divisor;
  table[divisor - 1] = 1; // bug: out-of-bounds
  table[12 / ((input() & 3) + 4)] = 1;
  find()[9] = 1; // bug: out-of-bounds
}
