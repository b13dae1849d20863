// The length of the array may be negative.
int input(void);
int main(void) {
  int n = input();
  if (n > 8 || n == 0) return 0;
  char a[n]; // bug: out-of-bounds
  a[0] = 1;
  return 0;
}
