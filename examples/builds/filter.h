#pragma once
#include <stdint.h>

enum { WINDOW = 8 };

struct filter {
  uint8_t samples[WINDOW];
  uint8_t next;
};

// Returns the mean of the latest samples.
uint8_t filter_add(struct filter *filter, uint8_t sample);
