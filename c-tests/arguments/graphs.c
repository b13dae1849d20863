// laf-llvm: --library
#include "../case.h"
#include <string.h>

struct registers {
  volatile unsigned status, data;
};
struct operations {
  int (*read)(void *context, int *into);
};
struct device {
  const char *name;
  struct registers *registers;
  const struct operations *operations;
  void (*on_error)(void);
  void *context;
  struct registers *channels[4];
};

unsigned nested(struct device *device) { return device->registers->data + strlen(device->name); }

unsigned device_changes(struct registers *registers) {
  return registers->data ? 100 / registers->data : 0; // bug: division-by-zero
}

unsigned channel(struct device *device, unsigned i) { return device->channels[i % 4]->data; }

int callback(struct device *device) {
  int value = 1;
  device->operations->read(device->context, &value);
  return 100u / value; // bug: division-by-zero
}

void optional_callback(struct device *device) {
  if (device->on_error) device->on_error();
}

void inverted_test(struct device *device) {
  if (!device->on_error) device->on_error(); // bug: invalid-call
}

int apply(int (*function)(int)) { return function(1); }

struct node {
  struct node *next;
  const char *label;
  unsigned weight;
};

unsigned total(const struct node *list) {
  unsigned sum = 0;
  for (const struct node *node = list; node; node = node->next) sum += node->weight + strlen(node->label);
  return sum;
}

unsigned average(const struct node *list, unsigned parts) {
  unsigned sum = 0;
  for (; list; list = list->next) sum += list->weight;
  return sum / parts; // bug: division-by-zero
}

// Far nodes share one summary, so two reads of a member need not agree.
const struct node *last(const struct node *list) {
  while (list->next) list = list->next; // alarm: null-dereference
  return list;
}

unsigned list_may_end(const struct node *list) {
  return list->next->weight; // bug: null-dereference
}

void list_may_be_a_ring(struct node *list) {
  list->weight = 1;
  if (list->next) list->next->weight = 0;
  assert(list->weight == 1); // bug: assertion
}

int deep(int ******p) { return ******p; }
