// The C library.
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *volatile motto = "sound, then precise";

static int sign(int value) { return (value > 0) - (value < 0); }
static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static void goodbye(void) { puts("goodbye"); }

static void formats(void) {
  char text[8];
  printf("[%5d|%-5d|%05d|%+d|% d|%.3d|%.0d|%*d|%hhd|%hu]\n", 42, 42, -42, 42, 42, 7, 0, -4, 1, 200, -1);
  printf("[%x|%#X|%#o|%llu|%zu|%c|%%|%8.3s|%-7s]\n", 255, 255, 8, -1ll, sizeof text, 'c', motto, "left");
  printf("[%f|%8.2f|%e|%G|%g|%g|%010.1f|%f]\n", 1.5, -2.345, 12345.678, 1e-10, 100000.0, 1e6, -0.25, 1 / 0.0);
  printf("%d %s\n", snprintf(text, sizeof text, "%s", motto), text);
  printf("%d %s\n", sprintf(text, "%d", 123), text);
  fputs("stream", stdout), putchar('\n');
}

static void strings(void) {
  char text[40], *end;
  strcat(strcpy(text, motto), "!");
  strncat(text, motto, 3);
  memmove(text + 1, text, 5);
  printf("%s %zu %zu\n", text, strlen(text), strnlen(text, 4));
  printf("%s|%s|%s|%s|%d\n", strchr(motto, 'e'), strrchr(motto, 'e'), strstr(motto, "pre"), strpbrk(motto, " ,"),
         memchr(motto, 'p', 5) == NULL);
  printf("%zu %zu\n", strspn(motto, "nosu"), strcspn(motto, " "));
  printf("%d %d %d\n", sign(strcmp(motto, "sound")), strncmp(motto, "sounds", 5), sign(memcmp(motto, "sp", 2)));
  strncpy(text, motto + 12, 12);
  printf("%s %d\n", text, text[11]);
  long value = strtol(" -0x1fz", &end, 0);
  printf("%ld %s %d %lu %ld\n", value, end, atoi("12a"), strtoul("-1", NULL, 10),
         strtol("99999999999999999999", 0, 10));
  int number;
  short half;
  char letter;
  int count = sscanf("-12, ff word x", "%d,%hx %3s%*c %c", &number, &half, text, &letter);
  printf("%d %d %d %s %c %d\n", count, number, half, text, letter, sscanf("", "%d", &number));
}

static void characters(void) {
  for (int c = -1; c < 256; c++)
    printf("%d%d%d%d%d%d%d%d%d%d%d%d%d %d %d\n", !isalnum(c), !isalpha(c), !isblank(c), !iscntrl(c), !isdigit(c),
           !isgraph(c), !islower(c), !isprint(c), !ispunct(c), !isspace(c), !isupper(c), !isxdigit(c), !(isalpha)(c),
           tolower(c), toupper(c));
}

static void heap(void) {
  int *block = calloc(3, sizeof *block), key = 4;
  block = realloc(block, 8 * sizeof *block);
  for (int i = 2; i < 8; i++) block[i] = abs(i * 5 % 7 - 6);
  qsort(block, 8, sizeof *block, ascending);
  for (int i = 0; i < 8; i++) printf("%d ", block[i]);
  char *copy = strdup(motto);
  errno = 3;
  printf("%td %s %d\n", (int *)bsearch(&key, block, 8, sizeof key, ascending) - block, copy, errno);
  free(block), free(copy), free(NULL);
}

int main(void) {
  atexit(goodbye);
  formats(), strings(), characters(), heap();
  exit(0);
}
