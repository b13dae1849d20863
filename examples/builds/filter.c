#include "filter.h"

uint8_t filter_add(struct filter *filter, uint8_t sample) {
  filter->samples[filter->next] = sample;
  filter->next++;
  if (filter->next >= WINDOW) filter->next = 0;

  uint32_t sum = 0;
  for (int i = 0; i < WINDOW; i++) sum += filter->samples[i];
  return (uint8_t)(sum / WINDOW);
}
