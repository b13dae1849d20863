// Each call may run the callback in `port`.
struct port { void (*on_byte)(void); };
void port_open(struct port *);
void port_poll(struct port *); /* calls port->on_byte() */
static int divisor = 1;
static void on_byte(void) { divisor = 0; }
int main(void) {
  struct port port = {on_byte};
  port_open(&port);
  divisor = 5;
  port_poll(&port);
  return 100 / divisor; // bug: division-by-zero
}
