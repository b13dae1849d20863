// A pointer keeps the bounds of its member wherever it goes.
#include "../case.h"

struct port { int id; char name[8]; char tail[4]; int *total; };
struct ring { int length; char data[4]; };
struct device { struct ring ring; int divisor; };
struct cursor { char *at; };

static int total;
static struct port port = {.total = &total}, ports[3];
static struct device device;
static struct cursor cursor;
static char *from_the_start = port.name;
static char *whole = (char *)&port;
static char *end = port.name + sizeof port.name;

static void ok_put(struct ring *ring) { ring->data[input() & 3] = 1; }
static void bad_put(struct ring *ring) { ring->data[input() & 7] = 1; } // bug: out-of-bounds

static void ok_down(char *to, int depth) {
  if (input()) ok_down(to, depth);
  to[7] = 0;
}

static void bad_down(char *to, int depth) {
  if (input()) bad_down(to, depth);
  to[8] = 0; // bug: out-of-bounds
}

static void blocks_of_earlier_rounds(void) {
  char *last = NULL;
  while (input()) {
    struct port *next = calloc(1, sizeof *next);
    if (!next) return;
    if (last) last[7] = 1;
    if (last && input()) last[8] = 1; // bug: out-of-bounds
    last = next->name;
  }
}

static void null_until_set(void) {
  while (input()) {
    if (cursor.at) cursor.at[input() & 7] = 0;
    if (cursor.at && input()) cursor.at[-4] = 0; // bug: out-of-bounds
    if (input()) cursor.at = input() ? port.name : NULL;
  }
}

static void elements(void) {
  struct port *any = &ports[(unsigned)input() % 3];
  char *name = any->name;
  any->total = &total;
  ports[0].total = ports[1].total = ports[2].total = &total;
  name[input() & 7] = 1;
  memset(name, 1, input() & 7);
  *ports[1].total = 0;
  if (input()) name[8] = 1;                   // bug: out-of-bounds
  if (input()) name[-1] = 1;                  // bug: out-of-bounds
  if (input()) name[sizeof(struct port)] = 1; // bug: out-of-bounds
}

static void strings(void) {
  struct port local = {1, "1234567", "abc"};
  output((int)strlen(local.name));
  local.name[7] = '8';
  output((int)strnlen(local.name, sizeof local.name));
  if (input()) output((int)strlen(local.name)); // bug: out-of-bounds
  strcpy(local.tail, "xyz");
  if (input()) strcpy(local.name, "12345678"); // bug: out-of-bounds
  if (input()) strcat(local.tail, "!");        // bug: out-of-bounds
}

int main(void) {
  switch (input()) {
  case 0: ok_put(&device.ring); break;
  case 1: bad_put(&device.ring); break;
  case 2: ok_down(port.name, 0); break;
  case 3: bad_down(port.name, 0); break;
  case 4: blocks_of_earlier_rounds(); break;
  case 5: elements(); break;
  case 6: strings(); break;
  case 7:
    cursor.at = input() ? port.name : port.tail;
    cursor.at[3] = 0;
    cursor.at[4] = 0; // bug: out-of-bounds
    break;
  case 8:
    whole[12] = from_the_start[7] = end[-1] = 0;
    from_the_start[8] = 0; // error: out-of-bounds
    break;
  case 9: {
    struct port local = {0};
    local.total = &total;
    memset(local.name + (input() & 7), 1, input() & 31); // bug: out-of-bounds
    *local.total = 1;
    break;
  }
  case 10: *(int *)&port.name[4] = 0; break;
  case 11: *(long long *)&port.name[4] = 0; break; // error: out-of-bounds
  case 12: *(port.tail + 4) = 0; break;            // error: out-of-bounds
  case 13: null_until_set(); break;
  }
  return 0;
}
