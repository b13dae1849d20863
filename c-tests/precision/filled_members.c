// An array in a struct is filled up to an unknown length and read back, as are the bytes of a measured string.
// laf-llvm: --solver off
#include "../case.h"

struct packet { short kind; int length; char name[700]; struct { char flags; int words[900]; } body; };

static int count_up_to(int most) {
  int count = input();
  return count < 1 || count > most ? most : count;
}

static void ok_two_members(void) {
  static char received[700];
  struct packet packet;
  int letters = count_up_to(700);
  memcpy(packet.name, received, (size_t)letters);
  packet.length = count_up_to(900);
  for (int index = 0; index < packet.length; index++) packet.body.words[index] = input();
  output(packet.body.words[packet.length - 1]);
  output(packet.name[letters - 1]);
}

static void ok_on_the_heap(void) {
  struct packet *packet = malloc(sizeof *packet);
  if (!packet) return;
  int count = count_up_to(700);
  memset(packet->name, 1, (size_t)count);
  for (int index = 0; index < count; index++) output(packet->name[index]);
  free(packet);
}

static void bad_one_more(void) {
  struct packet packet;
  int count = count_up_to(699);
  memset(packet.name, 1, (size_t)count);
  output(packet.name[count]); // bug: uninitialized
}

static void bad_other_member(void) {
  struct packet packet;
  int count = count_up_to(700);
  memset(packet.body.words, 1, (size_t)count);
  output(packet.name[count - 1]); // bug: uninitialized
}

static void bad_just_before(void) {
  struct packet packet;
  memset(packet.name, 1, (size_t)count_up_to(700));
  output(((char *)&packet)[offsetof(struct packet, name) - (input() & 1)]); // bug: uninitialized
}

static void bad_from_the_second(void) {
  struct packet packet;
  int count = count_up_to(699);
  memset(packet.name + 1, 1, (size_t)count);
  output(packet.name[count - 1]); // bug: uninitialized
}

static void bad_spoilt_from_before(void) {
  struct packet packet, rubbish;
  int count = count_up_to(700);
  memset(packet.name, 1, (size_t)count);
  memcpy(&packet, &rubbish, offsetof(struct packet, name) + 1);
  output(packet.name[count - 1]); // bug: uninitialized
}

static void read_text(char *text, int room) {
  int length = 0, next;
  while (length < room - 1 && (next = input()) >= 0) text[length++] = (char)next;
  text[length] = 0;
}

static void ok_last_of_a_string(void) {
  char text[12];
  read_text(text, sizeof text);
  size_t length = strlen(text);
  if (length > 0) output(text[length - 1]);
}

static void bad_past_a_string(void) {
  char text[12];
  read_text(text, sizeof text - 1);
  output(text[strlen(text) + 1]); // bug: uninitialized
}

static void bad_before_a_string(void) {
  char text[12];
  read_text(text + 1, sizeof text - 1);
  output(text[strlen(text + 1)]); // bug: uninitialized
}

static void bad_string_spoilt(void) {
  char text[12], rubbish[2];
  read_text(text, sizeof text);
  size_t length = strlen(text);
  memcpy(text, rubbish, 1);
  if (length > 0) output(text[length - 1]); // bug: uninitialized
}

int main(void) {
  switch (input()) {
  case 0: ok_two_members(); break;
  case 1: ok_on_the_heap(); break;
  case 2: bad_one_more(); break;
  case 3: bad_other_member(); break;
  case 4: bad_just_before(); break;
  case 5: bad_from_the_second(); break;
  case 6: bad_spoilt_from_before(); break;
  case 7: ok_last_of_a_string(); break;
  case 8: bad_past_a_string(); break;
  case 9: bad_before_a_string(); break;
  case 10: bad_string_spoilt(); break;
  }
  return 0;
}
