// laf-llvm: --library
// At -O0 clang marks no lifetimes, so they come from the debug info.
static int read(const int *place) { return *place; }

int stale_scalar(void) {
  int sum = 0;
  for (int round = 0; round < 2; round++) {
    int value;
    if (round == 0) value = 1;
    sum += value; // bug: uninitialized
  }
  return sum;
}

int stale_array(void) {
  int sum = 0;
  for (int round = 0; round < 2; round++) {
    int pair[2];
    pair[round] = 1;
    sum += pair[0]; // bug: uninitialized
  }
  return sum;
}

int kept_across_rounds(void) {
  int sum = 0, outer;
  for (int round = 0; round < 2; round++) {
    int inner = round;
    if (round == 0) outer = 1;
    sum += read(&outer) + read(&inner);
  }
  return sum;
}

int after_its_block(int taken) {
  int outer = 0, *place = &outer;
  if (taken) {
    int inner = 1;
    place = &inner;
  }
  return *place; // bug: dangling-pointer
}

int after_a_break(void) {
  int *place;
  for (;;) {
    int buffer[2] = {1, 2};
    place = buffer;
    break;
  }
  return *place; // bug: dangling-pointer
}

int literal_after_its_block(void) {
  int *place;
  { place = (int[]){1, 2}; }
  return *place; // bug: dangling-pointer
}

int literal_within_its_block(void) {
  int sum = 0;
  for (int round = 0; round < 2; round++) {
    int *place = (int[]){1, round};
    if (round) sum += place[1];
    sum += place[0];
  }
  return sum;
}

__attribute__((always_inline)) static inline int *own_parameter(int value) {
  int *place = &value;
  *place += 1;
  return place;
}

int after_an_inlined_call(void) {
  return *own_parameter(1); // bug: dangling-pointer
}

int above_its_declaration(void) {
  int *place = 0;
  {
  again:
    if (place) return *place;
    int value = 1;
    place = &value;
    goto again;
  }
}

int past_its_declaration(void) {
  int sum = 0;
  for (int round = 0; round < 3; round++) {
    if (round == 1) goto inside;
    {
      int value;
    inside:
      value = round;
      sum += read(&value);
    }
  }
  return sum;
}

int in_a_statement_expression(int taken) {
  return 1 + ({
    int value = 1, *place = &value;
#line 109 "lifetimes.c"
    taken ? *place : read(place);
  });
}

static void finish(int **place) { **place = 0; }

int until_its_cleanup(int early) {
  for (int round = 0; round < 2; round++) {
    int value = 1;
    int *guard __attribute__((cleanup(finish))) = &value;
    if (early) return read(guard);
    read(guard);
  }
  return 0;
}
