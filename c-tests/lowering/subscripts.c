// laf-llvm: --library --mmio 0x40000000-0x40000fff
// Each faulty subscript stays within its object, so only the length of its own array shows the fault.
typedef int lanes __attribute__((vector_size(16)));
union view { int word[2]; char byte[32]; };
struct timer { volatile int control, compare[4], status; };
struct message { int length, item[1]; };
#define TIMER ((struct timer *)0x40000000)

void through_a_row(unsigned i) {
  int grid[2][4], (*row)[4] = grid;
  (*row)[i % 4] = 0;
  (*row)[i % 5] = 0; // bug: out-of-bounds
}

void through_a_union(unsigned i) {
  union view storage, *view = &storage;
  view->word[i % 2] = 0;
  view->word[i % 3] = 0; // bug: out-of-bounds
}

void through_a_cast(unsigned i) {
  int storage[8];
  (*(int (*)[4])storage)[i % 4] = 0;
  (*(int (*)[4])storage)[i % 5] = 0; // bug: out-of-bounds
}

void in_a_device(unsigned i) {
  TIMER->compare[i % 4] = 0;
  TIMER->compare[i % 5] = 0; // bug: out-of-bounds
}

void in_a_vector(unsigned i) {
  lanes vector = {0};
  vector[i % 4] = 1;
  vector[i % 5] = 1; // bug: out-of-bounds
}

void in_a_last_member(unsigned i) {
  int storage[8];
  ((struct message *)storage)->item[i % 7] = 0;
}

void in_a_union_that_its_initialiser_types(unsigned i) {
  static union view view = {.byte = {1}};
  view.word[i % 2] = 0;
  view.word[i % 3] = 0; // bug: out-of-bounds
}

void in_a_last_member_of_a_static_buffer(unsigned i) {
  static int storage[16];
  ((struct { int length, item[2]; } *)storage)->item[i % 15] = 0;
}
