// A variable that the outside writes holds any value of its range, or one that the program has stored.
// toml: variable = [
// toml:   { name = "samples", range = [0, 7] }, { name = "elsewhere", range = [0, 7] }, { name = "command" },
// toml:   { name = "frame", range = [0, 7] }, { name = "divisor", range = [1, 7] }, { name = "cleared", range = [1, 7] },
// toml:   { name = "overrun", range = [0, 7] }, { name = "copied_over", range = [0, 7] }, { name = "late", range = [0, 7] },
// toml: ]
#include <stdint.h>
#include <string.h>

unsigned any(void);
void start_converter(volatile void *);

static volatile uint16_t samples[100];
extern uint16_t elsewhere[4];
static uint8_t command, divisor = 1, cleared[4], overrun, copied_over[2], late;
static struct { uint8_t kind; uint32_t words[2]; unsigned flags : 8; } frame[3];
static char eight[8], seven[7];

static int element(void) { return eight[samples[any() % 100]]; }
static int greatest(void) { return seven[samples[3]]; } // bug: out-of-bounds
static int two_at_once(void) { return eight[*(volatile uint32_t *)samples]; } // bug: out-of-bounds
static int lent(void) { return start_converter(samples), eight[samples[0]]; }
static int declared_only(void) { return eight[elsewhere[1]]; }
static int member(void) { return eight[frame[any() % 3].words[1]] + eight[frame[1].kind]; }
static int bit_field(void) { return eight[frame[0].flags >> 4]; } // bug: out-of-bounds

static int no_range(void) { return command = 0, eight[command]; } // bug: out-of-bounds
static int no_range_copied(void) {
  uint8_t copy;
  memcpy(&copy, &command, 1);
  return eight[copy]; // bug: out-of-bounds
}

static int copy_keeps_the_range(void) {
  uint16_t copy[4];
  memcpy(copy, (void *)samples, sizeof copy);
  int sum = eight[copy[0]] + eight[copy[3]];
  return sum + eight[copy[0] - copy[1]]; // bug: out-of-bounds
}

static int stored_within(void) { return divisor = 3, 100 / divisor; }
static int zeroed(void) {
  memset(cleared, 0, sizeof cleared);
  int sum = eight[cleared[0]];
  return sum / cleared[1]; // bug: division-by-zero
}
static int stored_outside(void) { return overrun = 8, eight[overrun]; } // bug: out-of-bounds
static int copied_in(void) { return memcpy(copied_over, "ab", 2), eight[copied_over[0]]; } // bug: out-of-bounds
static int in_a_later_round(void) {
  char last = 0;
  while (any()) {
    last = eight[late]; // bug: out-of-bounds
    late = 9;
  }
  return last;
}

static int (*const cases[])(void) = {element,       greatest, two_at_once,    lent,            declared_only,
                                     member,        bit_field, no_range,      no_range_copied, copy_keeps_the_range,
                                     stored_within, zeroed,   stored_outside, copied_in,       in_a_later_round};

int main(void) { return cases[any() % (sizeof cases / sizeof *cases)](); }
