typedef __INT8_TYPE__ i8;
typedef __UINT8_TYPE__ u8;
typedef __INT16_TYPE__ i16;
typedef __UINT16_TYPE__ u16;
typedef __INT32_TYPE__ i32;
typedef __UINT32_TYPE__ u32;
typedef __INT64_TYPE__ i64;
typedef __UINT64_TYPE__ u64;
typedef __UINTPTR_TYPE__ address;
typedef __SIZE_TYPE__ size;

int input(void);
void output(i64), reach_error(void);
void *malloc(size), *calloc(size, size), *realloc(void *, size), free(void *);
char *strcpy(char *, const char *), *strncpy(char *, const char *, size), *strcat(char *, const char *);
char *strchr(const char *, int);
size strlen(const char *);
int strcmp(const char *, const char *), memcmp(const void *, const void *, size);
void *memchr(const void *, int, size);
__attribute__((returns_twice)) int _setjmp(void *);
_Noreturn void longjmp(void *, int);
#define check(condition) ((condition) ? (void)0 : reach_error())
#define LENGTH(array) ((i32)(sizeof(array) / sizeof(array)[0]))

struct record { u8 tag; i16 half; i32 item[3]; i32 *link; $type last; };
struct node { struct node *next; i32 payload; };
struct __attribute__((packed)) loose { u8 first; u32 word; u16 half; };
struct flags { u32 low : $size; i32 middle : $size; u32 bit : 1; u32 high : $size; };
union view { u32 whole; u16 half[2]; u8 byte[4]; i8 signed_byte[4]; };

static $type $new_integer = $constant;
static i32 $new_cell1 = $small;
static $float_type $new_float = $real_constant;
static $type $new_array[$size] = {$constant, $constant};
static i32 $new_cells[$size] = {$small, $small};
static const u8 lookup[8] = {$small, $small, $small, $small, $small, $small, $small, $small};
static i32 *$new_pointer = &$new_cell1;
static struct record $new_record = {$small, $small, {1, 2, $constant}, &$new_cell1, $small};
static struct record $new_records[$size];
static union view $new_union = {$constant};
static struct flags $new_flags = {1, -1};
static struct loose loose;
static i16 grid[3][4];
static i32 large[300];

static i32 $new_function(i32 depth, i32 given, i32 *out) { return given < depth ? depth : given; }
static int within(i64 value, i32 length) { return value >= 0 && value $below length; }
static i32 clamp(i64 value, i32 low, i32 high) { return value < low ? low : value > high ? high : value; }
static i32 countdown(i32 n) { return n <= 0 ? 0 : $small + countdown(n - 1); }
static void swap(i32 *a, i32 *b) { i32 kept = *a; *a = *b; *b = kept; }
static i32 count_returns(i32 n, i32 *cell) { *cell = 0; if (n > 0) count_returns(n - 1, cell); return *cell += 1u; }
static i32 *expired(void) { i32 local = 1, *escaping = &local; return escaping; }
static void bail_out_if(int wanted, void *recovery) { if (wanted) longjmp(recovery, 1); }
static struct record tagged(struct record copy, u8 tag) { copy.tag = tag; return copy; }
static int fetch(i32 *result) { i32 got = input(); if (got < 0 || got > $size) return -1; *result = got; return 0; }

static i32 last_of(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  i32 last = 0;
  while (count-- > 0) last = __builtin_va_arg(list, i32);
  __builtin_va_end(list);
  return last;
}

