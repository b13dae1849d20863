// Each call may write `rx`, which `port` points to.
struct port { unsigned char *buffer; };
void port_open(struct port *);
void port_receive(struct port *); /* port->buffer[0] = a byte from the line */
static unsigned char rx[16], table[8];
int main(void) {
  struct port port = {rx};
  port_open(&port);
  rx[0] = 0;
  port_receive(&port);
  return table[rx[0]]; // bug: out-of-bounds
}
