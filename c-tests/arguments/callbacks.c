// A callback leaves alone what it is given only as a pointer to const.
// laf-llvm: --library
// targets: x86_64-linux-gnu thumbv7em-none-eabi i686-linux-gnu aarch64-linux-gnu
// clang: -ffreestanding
struct event { int count; int *result; };
struct pair { int *first, *second; };
struct large { int numbers[20]; };
typedef const struct event fixed_event;

int ok_const(void (*notify)(long long, fixed_event *)) {
  int result = 1;
  struct event event = {1, &result};
  notify(0, &event);
  notify(1, &event);
  *event.result = 2;
  return 8 / event.count;
}

int ok_large_result(struct large (*ask)(const void *, int *)) {
  int question = 1, answer;
  ask(&question, &answer);
  return 8 / question & answer;
}

int bad_large_result(struct large (*ask)(int *, const void *)) {
  int question = 1, answer = 1;
  ask(&answer, &question);
  return 8 / answer; // bug: division-by-zero
}

int bad_not_const(void (*notify)(struct event *const)) {
  struct event event = {1, 0};
  notify(&event);
  return 8 / event.count; // bug: division-by-zero
}

int bad_pointer_within(void (*notify)(const struct event *)) {
  int result = 1;
  struct event event = {1, &result};
  notify(&event);
  return 8 / result; // bug: division-by-zero
}

int bad_points_to_itself(void (*notify)(const struct event *)) {
  struct event event = {1, &event.count};
  notify(&event);
  return 8 / event.count; // bug: division-by-zero
}

int bad_given_twice(void (*convert)(const int *, int *)) {
  int value = 1;
  convert(&value, &value);
  return 8 / value; // bug: division-by-zero
}

int bad_after_a_struct(void (*convert)(struct pair, const int *)) {
  int first = 1, second = 1, third = 1;
  convert((struct pair){&first, &second}, &third);
  return 8 / second; // bug: division-by-zero
}

int bad_pointer_to_pointer(void (*name)(const char **)) {
  const char *text = "a";
  name(&text);
  return *text; // bug: null-dereference|invalid-pointer
}

int bad_still_uninitialized(void (*notify)(const int *)) {
  int value;
  notify(&value);
  return value; // bug: uninitialized
}
