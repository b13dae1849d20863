// Ways past the end of a member that C code may take, each with a twin that goes too far.
#include "../case.h"

#define OWNER(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

struct port { int id; char name[8]; char tail[4]; int crc; };
struct first { char name[8]; int crc; };
struct hack { int length; char data[1]; };
struct old { int length; char data[0]; };
struct overlay { int kind; union { char small[2]; char large[8]; } as; int crc; };

static struct port port;
static struct first first;
static struct overlay overlay;

static int crc_of(char *name) { return OWNER(name, struct port, name)->crc; }
static void clear_owner(char *name) { memset(OWNER(name, struct port, name), 0, sizeof(struct port)); }
static int crc_of_first(char *name) { return ((struct first *)name)->crc; }
static int bad_crc_of(char *name) { return ((struct port *)name)->tail[0]; } // error: out-of-bounds

static void comparisons(struct port *any) {
  assert(any->name + sizeof any->name == any->tail);
  assert(any->name < any->tail && any->tail - (char *)any == 12);
}

int main(void) {
  struct port local = {0};
  struct hack *hack = malloc(sizeof *hack + 8);
  struct old *old = malloc(sizeof *old + 8);
  if (!hack || !old) return 0;
  output(crc_of(port.name) + crc_of(local.name) + crc_of_first(first.name));
  clear_owner(local.name);
  comparisons(input() ? &port : &local);
  memset(hack->data, 0, 8);
  memset(old->data, 0, 8);
  memset(overlay.as.small, 0, 8);
  memset(&port.name, 0, 12);
  memset(&local.name, 0, 12);
  memset(&first, 0, sizeof first.name + 4);
  memmove(first.name, &first, 8);
  memmove(&first, first.name, 8);
  switch (input()) {
  case 0: return bad_crc_of(port.name);
  case 1: memset(hack->data, 0, 16); break;     // error: out-of-bounds
  case 2: memset(port.name, 0, 12); break;      // error: out-of-bounds
  case 3: memset(local.name, 0, 12); break;     // error: out-of-bounds
  case 4: memmove(first.name, &first, 9); break; // error: out-of-bounds
  }
  return 0;
}
