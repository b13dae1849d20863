// Smooths a sensor's readings. The Makefile and CMakeLists.txt beside this file both build and check it.
#include "filter.h"

uint8_t read_sensor(void);  // In startup.s

volatile uint8_t level;

int main(void) {
  static struct filter filter;
  for (;;) level = filter_add(&filter, read_sensor());
}
