// laf-llvm: --library --interrupt on_byte
struct port {
  unsigned char used, data[8];
};
static struct port *volatile active;

static void __attribute__((used)) on_byte(void) {
  struct port *port = active;
  if (port) port->used = 9; // alarm: invalid-pointer
}

unsigned char receive(struct port *port) {
  port->used = 0;
  active = port;
  return port->data[port->used]; // bug: out-of-bounds
}
