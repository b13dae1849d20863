// malloc and its kin.
#include "../case.h"

static void ok_size_is_a_term(void) {
  size_t size = (unsigned)input();
  char *block = malloc(size);
  if (block) memset(block, 1, size);
  free(block);
}

static void bad_size_is_a_term(void) {
  size_t size = (unsigned)input();
  char *block = malloc(size);
  if (block) memset(block, 1, size + 1); // bug: out-of-bounds
}

static void ok_calloc_clears(void) {
  int *block = calloc(4 + (input() & 1023), sizeof *block);
  if (block) assert(block[3] == 0);
}

static void bad_malloc_does_not(void) {
  int *block = malloc(16);
  if (block) output(block[3]); // bug: uninitialized
}

static void ok_calloc_overflow_fails(void) { assert(!calloc(SIZE_MAX / 2 + 2, 2)); }

static void bad_calloc_may_succeed(void) {
  assert(!calloc(2, 2)); // bug: assertion
}

static void ok_realloc(void) {
  int *old = realloc(NULL, 8);
  if (!old) return;
  old[1] = 7;
  int *new = realloc(old, 400);
  if (!new) {
    assert(old[1] == 7);
    free(old);
    return;
  }
  assert(new[1] == 7);
  new[99] = 1;
  free(new);
}

static void bad_realloc(void) {
  int *old = calloc(2, 4);
  if (!old) return;
  int *new = realloc(old, 400);
  if (!new) return;
  if (input()) output(new[2]); // bug: uninitialized
  if (input()) output(old[0]); // bug: dangling-pointer
}

static void bad_realloc_to_nothing(void) {
  int *old = malloc(4);
  if (!realloc(old, 0)) free(old); // bug: invalid-free
}

static void ok_aligned(void) {
  void *block = aligned_alloc(64, 128), *other;
  assert((uintptr_t)block % 64 == 0);
  if (posix_memalign(&other, 32, 8) == 0) ((char *)other)[7] = 1;
}

static void bad_aligned(void) {
  void *block = aligned_alloc(32, 128), *other;
  assert((uintptr_t)block % 64 == 0); // bug: assertion
  posix_memalign(&other, 32, 8);
  ((char *)other)[7] = 1; // bug: uninitialized
}

static void bad_frees(void) {
  static int global;
  char *block = malloc(8);
  if (!block) return;
  if (input()) free(block + (input() & 1)); // bug: invalid-free
  else if (input()) free(&global); // bug: invalid-free
  else free((void *)(intptr_t)input()); // bug: invalid-free
}

struct node { struct node *next; int value; };

static struct node *build_list(void) {
  struct node *head = NULL;
  while (input()) {
    struct node *node = malloc(sizeof *node);
    if (!node) break;
    *node = (struct node){head, 1 + (input() & 3)};
    head = node;
  }
  return head;
}

static void ok_list(void) {
  for (struct node *node = build_list(); node; node = node->next) output(12 / node->value);
}

static void bad_list(void) {
  for (struct node *node = build_list(); node;) {
    free(node); // alarm: invalid-free
    node = node->next; // bug: dangling-pointer
  }
}

static void bad_free_in_each_round(void) {
  char *block = malloc(1);
  while (input()) free(block); // bug: invalid-free
}

int main(void) {
  switch (input()) {
  case 0: ok_size_is_a_term(); break;
  case 1: bad_size_is_a_term(); break;
  case 2: ok_calloc_clears(); break;
  case 3: bad_malloc_does_not(); break;
  case 4: ok_calloc_overflow_fails(); break;
  case 5: bad_calloc_may_succeed(); break;
  case 6: ok_realloc(); break;
  case 7: bad_realloc(); break;
  case 8: bad_realloc_to_nothing(); break;
  case 9: ok_aligned(); break;
  case 10: bad_aligned(); break;
  case 11: bad_frees(); break;
  case 12: ok_list(); break;
  case 13: bad_list(); break;
  case 14: bad_free_in_each_round(); break;
  }
  return 0;
}
