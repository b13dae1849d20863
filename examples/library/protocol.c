/* A state machine with sparse codes. Only `overrun` has a fault. */
int receive(void);

enum state { IDLE = 1, HEADER = 6, BODY = 40 };
static const char names[41] = {[IDLE] = 'i', [HEADER] = 'h', [BODY] = 'b'};

int main(void) {
  int state = IDLE, credit = 0;
  while (receive()) {
    credit = 120 / (state - 4);
    if (state == IDLE) state = HEADER;
    else if (state == HEADER) state = BODY;
    else state = IDLE;
  }
  return credit;
}

char overrun(unsigned state) { return state <= 41 ? names[state] : '?'; }
