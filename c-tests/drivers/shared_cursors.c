// A handler sends from a cursor that the main program sets up: while masked, or while the handler leaves it alone.
// laf-llvm: --effort quick
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

struct job { const uint8_t *next; uint16_t left; };
static struct job masked, waited, count_first, restarted, copied;
static const uint8_t message[7] = "ready\r\n", dot[1] = ".";

static void ok_masked(void) {
  if (masked.left) DATA = *masked.next++, masked.left--;
}

static void ok_waited(void) {
  if (waited.left) DATA = *waited.next++, waited.left--;
}

static void bad_count_first(void) {
  if (count_first.left) DATA = *count_first.next++, count_first.left--; // bug: null-dereference
}

static void bad_restarted(void) {
  if (restarted.left) DATA = *restarted.next++, restarted.left--; // bug: out-of-bounds
}

static void bad_copied(void) {
  if (copied.left) DATA = *copied.next++, copied.left--; // bug: out-of-bounds
}

int main(void) {
  for (;;) switch (DATA) {
    case 0: MASK(); masked.next = message, masked.left = sizeof message; UNMASK(); break;
    case 1: MASK(); masked.next = dot, masked.left = 1; UNMASK(); break;
    case 2:
      while (*(volatile uint16_t *)&waited.left && DATA) {}
      if (waited.left == 0) waited.next = message, waited.left = sizeof message;
      break;
    case 3: if (count_first.left == 0) count_first.left = sizeof message, count_first.next = message; break;
    case 4: restarted.next = message, restarted.left = sizeof message; break;
    case 5: copied = DATA ? (struct job){message, sizeof message} : (struct job){dot, 1}; break;
    }
}

VECTORS([16] = ok_masked, ok_waited, bad_count_first, bad_restarted, bad_copied);
