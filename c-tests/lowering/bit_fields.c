// laf-llvm: --library
// Older clangs make one 184-bit integer of these fields.
void __laf_assert(int);

struct __attribute__((packed)) frame { unsigned a : 30, b : 30, c : 30; int d : 30, e : 30; unsigned f : 30; };

void fields_keep_their_values(void) {
  struct frame frame;
  frame.c = 0x2345678;
  frame.e = -5;
  frame.d = 7;
  frame.f = 1;
  __laf_assert(frame.c == 0x2345678 && frame.d == 7 && frame.e == -5 && frame.f == 1);
  __laf_assert(frame.e > 0); // bug: assertion
}

int a_neighbour_stays_unset(void) {
  struct frame frame;
  frame.c = 1;
  return frame.d + 1; // bug: uninitialized
}
