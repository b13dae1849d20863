// The summary of `f` gives `holder` to a device and is dropped. Inlined, `f` must still be able to write `number`.
void output(long long);
static char *volatile choice;
static int other, number = -5, *holder = &number;
static int **const volatile source = &holder;
static int **holders[2] = {&holder, &holder};
static int ***volatile target = &holders[0];

static void f(void) {
  if (!choice) {
    other = 1;
  } else if (*holder <= 63) {
    holder = *source;
    *target = &holder;
  }
  *holder = 1;
  output(number);
}

int main(void) { f(); }
