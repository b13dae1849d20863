// An entry stands in for a function, whether or not it has a body.
// toml: function = [
// toml:   { name = "channel", returns = [0, 7], writes = [] }, { name = "costly", returns = [-1, 6] },
// toml:   { name = "fetch", writes = ["out"] }, { name = "fetch_pair", writes = [2] }, { name = "own", writes = ["to"] },
// toml:   { name = "on_event", writes = [] }, { name = "rand", returns = [0, 7] }, { name = "take", like = "lock" },
// toml:   { name = "pool_get", like = "malloc" }, { name = "pool_put", like = "free" },
// toml:   { name = "move", like = "memcpy" }, { name = "trace", like = "printf" },
// toml: ]
#include <stdlib.h>

struct port { int index; };
struct wide { long words[8]; };

unsigned any(void);
int channel(struct port *);
void fetch(const struct port *from, int *out), take(struct port *), on_event(void (*)(void));
struct wide fetch_pair(struct port *, int *);
void *pool_get(unsigned short), pool_put(void *), move(void *, const void *, unsigned char);
void trace(int level, const char *format, ...);

static char eight[8], seven[7];

static int costly(int *place) { return *place / 0; }
static void own(struct port *from, int *to) { from->index = *to = 100; }

static int result(void) {
  struct port port = {7};
  int sum = eight[channel(&port)] + eight[port.index];
  return sum + seven[channel(&port)]; // bug: out-of-bounds
}

static int in_place_of_the_body(void) {
  int index = 0, sum = eight[costly(&index) + 1];
  return sum + eight[index]; // bug: out-of-bounds
}

static int by_name(void) {
  struct port port = {7};
  int out;
  fetch(&port, &out);
  take(&port);
  int sum = eight[port.index];
  return sum + eight[out]; // bug: out-of-bounds
}

static int by_position(void) {
  struct port port = {7};
  int out = 0, sum = fetch_pair(&port, &out).words[0] & 1;
  sum += eight[port.index];
  return sum + eight[out]; // bug: out-of-bounds
}

static int by_name_with_a_body(void) {
  struct port port = {7};
  int out = 0;
  own(&port, &out);
  int sum = eight[port.index];
  return sum + eight[out]; // bug: out-of-bounds
}

static void event(void) { seven[any() & 7] = 1; } // bug: out-of-bounds
static int still_calls_back(void) { return on_event(event), 0; }

static int with_a_model(void) {
  int sum = eight[rand()];
  return sum + seven[rand()]; // bug: out-of-bounds
}

static int pool(void) {
  char *block = pool_get(4);
  if (!block) return 0;
  move(block, "abc", 4);
  trace(1, "%s", block);
  if (any()) move(block, "abcd", 5); // bug: out-of-bounds
  if (any()) block[3] = 'd', trace(1, "%s", block); // bug: out-of-bounds
  pool_put(block);
  return *block; // bug: dangling-pointer
}

static int exhausted(void) { return *(char *)pool_get(1) = 1; } // bug: null-dereference

int main(void) {
  switch (any()) {
  case 0: return result();
  case 1: return in_place_of_the_body();
  case 2: return by_name();
  case 3: return by_position();
  case 4: return by_name_with_a_body();
  case 5: return with_a_model();
  case 6: return pool();
  case 7: return exhausted();
  default: return still_calls_back();
  }
}
