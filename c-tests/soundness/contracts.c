// Standard functions with no model, and declarations with attributes, have their pointers checked.
#include "../case.h"
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

void send_words(const uint32_t *words, int count) __attribute__((access(read_only, 1, 2)));
__attribute__((access(write_only, 2, 1))) void fetch(size_t size, void *to);
#define NONNULL(...) __attribute__((nonnull(__VA_ARGS__)))
void use(int *first, int *second) NONNULL(2);
void put(int *first __attribute__((nonnull)), int *second);
#if 0
void put(int *first, int *second) NONNULL(2);
#endif

static void standard(void) {
  char line[8], raw[2] = {1, 2}, zeros[8] = {0};
  struct pollfd watched[2] = {0};
  socklen_t room = input() ? 8 : 9;
  switch (input()) {
  case 0: assert(read(0, zeros, 8) <= 8); break;
  case 1: if (read(0, line, 8) == 8) output(line[7]); break;
  case 2: if (read(0, line, 8) > 0) output(line[7]); break; // bug: uninitialized
  case 3: read(0, line, 9); break; // error: out-of-bounds
  case 4: write(1, raw, 2); write(1, NULL, 0); break;
  case 5: write(1, raw, 3); break; // error: out-of-bounds
  case 6: write(1, line, 1); break; // error: uninitialized
  case 7: open(zeros, O_RDONLY); break;
  case 8: open(raw, O_RDONLY); break; // error: out-of-bounds
  case 9: poll(watched, 2, 0); accept(0, NULL, NULL); break;
  case 10: poll(watched, 3, 0); break; // error: out-of-bounds
  case 11: getsockname(0, (void *)line, &room); break; // bug: out-of-bounds
  case 12: nanosleep(NULL, NULL); break; // error: null-dereference
  case 13: readv(0, &(struct iovec){line, 8}, 1); break; // bug: incomplete
  }
}

static void wide(void) {
  wchar_t text[6] = L"ab", raw[2] = {1, 2};
  switch (input()) {
  case 0: assert(wcslen(wcscat(text, L"cde")) == 5); break;
  case 1: wcscat(text, L"cdef"); break; // error: out-of-bounds
  case 2: wcsncpy(raw, L"abc", 2); assert(wcsnlen(raw, 2) == 2); break;
  case 3: wcslen(raw); break; // error: out-of-bounds
  case 4: wcscmp(text, raw); break; // error: out-of-bounds
  case 5: wmemset(text, L'x', 6); assert(text[5] == L'x'); break;
  case 6: wmemcpy(raw, text, 3); break; // error: out-of-bounds
  }
}

static void attributes(void) {
  uint32_t words[2] = {0};
  int number;
  switch (input()) {
  case 0: send_words(words, 2); fetch(8, words); fetch(0, NULL); use(NULL, &number); break;
  case 1: send_words(words, 3); break; // error: out-of-bounds
  case 2: fetch(9, words); break; // error: out-of-bounds
  case 3: fetch(1, "literal"); break; // error: read-only-write
  case 4: use(&number, NULL); break; // error: null-dereference
  case 5: put(&number, NULL); break;
  case 6: put(NULL, &number); break; // error: null-dereference
  }
}

int main(void) {
  standard();
  wide();
  attributes();
}
