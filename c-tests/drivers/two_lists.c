// Two lists share a pool. The head of one may be taken for an element of the other, which costs only the accesses to it.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

struct link { struct link *next; };
struct message { struct link link; uint8_t text[4]; };
static struct { struct link empty, full; struct message all[48]; } mail;

static void push(struct link *link, struct link *head) { link->next = head->next, head->next = link; }

static struct message *pop(struct link *head) {
  struct link *first = head->next;
  if (first == head) return 0;
  head->next = first->next;
  return (struct message *)first;
}

int main(void) {
  mail.empty.next = &mail.empty, mail.full.next = &mail.full;
  for (int i = 0; i < 48; i++) push(&mail.all[i].link, &mail.empty);
  for (;;) {
    struct message *message = pop(DATA ? &mail.empty : &mail.full);
    if (!message) continue;
    message->text[DATA % 4] = 'a'; // alarm: out-of-bounds
    if (DATA) DATA = message->text[DATA % 5]; // bug: out-of-bounds
    push(&message->link, DATA ? &mail.empty : &mail.full);
  }
}
