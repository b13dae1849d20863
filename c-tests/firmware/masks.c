// What PRIMASK keeps out, and which values each side can see.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "board.h"

static uint8_t table[8];
static unsigned divisor = 1, by_nmi = 1;
static unsigned wrapped_in_handler, wrapped_masked, wrapped_unmasked, wrapped_for_other;
static unsigned own;

static void uart(void) {
  divisor = DATA & 3;
  if (++wrapped_in_handler == 8) wrapped_in_handler = 0;
  if (++wrapped_for_other == 8) wrapped_for_other = 0;
  table[wrapped_masked] = 1;
  table[wrapped_unmasked] = 1; // bug: out-of-bounds
  // It never interrupts itself.
  own = DATA;
  if (own < 8) table[own] = 1;
}

static void timer(void) {
  table[wrapped_for_other] = 1; // bug: out-of-bounds
  if (divisor) DATA = 8 / divisor; // bug: division-by-zero
  MASK();
  if (divisor) DATA = 8 / divisor;
  UNMASK();
}

static void nmi(void) { by_nmi = DATA & 1; }

static uint32_t save_and_mask(void) {
  uint32_t saved;
  __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(saved)::"memory");
  return saved;
}

static void restore(uint32_t saved) { __asm__ volatile("msr primask, %0" ::"r"(saved) : "memory"); }

static void ok_nested_sections(void) {
  uint32_t outer = save_and_mask();
  if (divisor) {
    restore(save_and_mask());
    DATA = 8 / divisor;
  }
  restore(outer);
}

static void bad_section_left_early(void) {
  uint32_t outer = save_and_mask();
  if (divisor) {
    restore(outer);
    DATA = 8 / divisor; // bug: division-by-zero
  }
  restore(outer);
}

static void bad_tested_before_masking(void) {
  if (!divisor) return;
  MASK();
  DATA = 8 / divisor; // bug: division-by-zero
  UNMASK();
}

static void bad_brief_unmasking(void) {
  MASK();
  if (divisor) {
    UNMASK();
    MASK();
    DATA = 8 / divisor; // bug: division-by-zero
  }
  UNMASK();
}

static void bad_masked_on_one_path(void) {
  if (DATA) MASK();
  if (divisor) DATA = 8 / divisor; // bug: division-by-zero
  UNMASK();
}

static void bad_unknown_assembly(void) {
  MASK();
  if (divisor) {
    __asm__ volatile("movs r0, #0\n msr primask, r0" ::: "r0", "memory");
    DATA = 8 / divisor; // bug: division-by-zero
  }
  UNMASK();
}

static void bad_nmi_is_not_masked(void) {
  MASK();
  if (by_nmi) DATA = 8 / by_nmi; // bug: division-by-zero
  UNMASK();
}

static void wrap(void) {
  MASK();
  if (++wrapped_masked == 8) wrapped_masked = 0;
  UNMASK();
  if (++wrapped_unmasked == 8) wrapped_unmasked = 0;
  table[wrapped_in_handler] = 1;
}

int main(void) {
  for (;;) switch (DATA & 7) {
    case 0: ok_nested_sections(); break;
    case 1: bad_section_left_early(); break;
    case 2: bad_tested_before_masking(); break;
    case 3: bad_brief_unmasking(); break;
    case 4: bad_masked_on_one_path(); break;
    case 5: bad_unknown_assembly(); break;
    case 6: bad_nmi_is_not_masked(); break;
    case 7: wrap(); break;
    }
}

VECTORS(nmi, [16] = uart, timer);
