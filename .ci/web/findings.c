// Its SARIF report has every optional part: code flows, a suppression, a finding of several kinds, and
// notifications with and without a place.
int any(void), table[8], *unknown(void);

static int get(int index) { return table[index]; }

int main(void) {
  table[0] = 1;     // laf-ignore out-of-bounds: unused
  table[any()] = 0; // laf-ignore out-of-bounds: used
  *unknown() = 0;
  return get(any());
}
