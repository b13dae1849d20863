// A library gives out a static table. What it only calls itself gets the arguments that it is given.
// laf-llvm: --library
static char registers[4];
struct driver { void (*write)(int); };
static void write_register(int index) { registers[index] = 1; } // bug: out-of-bounds
static void clear_register(int index) { registers[index] = 0; }
static const struct driver driver = {write_register};
static void each(void (*visit)(int)) { visit(3); }

const struct driver *find_driver(void) { return &driver; }
void clear(void) { each(clear_register); }
