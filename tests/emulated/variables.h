// The start-up code's work on the variables, by the symbols of sections.ld.
extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];

static void set_variables_up(void) {
  uint32_t *word = data_start;
  for (const uint32_t *stored = data_image; word < data_end;) *word++ = *stored++;
  while (word < bss_end) *word++ = 0;
}
