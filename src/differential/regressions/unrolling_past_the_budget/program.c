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

struct record { u8 tag; i16 half; i32 item[3]; i32 *link; u32 last; };
struct node { struct node *next; i32 payload; };
struct __attribute__((packed)) loose { u8 first; u32 word; u16 half; };
struct flags { u32 low : 11; i32 middle : 5; u32 bit : 1; u32 high : 4; };
union view { u32 whole; u16 half[2]; u8 byte[4]; i8 signed_byte[4]; };

static i16 integer_1 = 0;
static i32 cell_2 = 6;
static double float_3 = 0.5f;
static u32 array_4[10] = {4, 0};
static i32 cells_5[3] = {4, 5};
static const u8 lookup[8] = {3, 2, 5, 8, 0, 4, 2, 4};
static i32 *pointer_6 = &cell_2;
static struct record record_7 = {4, 9, {1, 2, 6}, &cell_2, 1};
static struct record records_8[2];
static union view union_9 = {3};
static struct flags flags_10 = {1, -1};
static struct loose loose;
static i16 grid[3][4];
static i32 large[300];

static i32 function_11(i32 depth, i32 given, i32 *out) { return given < depth ? depth : given; }
static int within(i64 value, i32 length) { return value >= 0 && value < length; }
static i32 clamp(i64 value, i32 low, i32 high) { return value < low ? low : value > high ? high : value; }
static i32 countdown(i32 n) { return n <= 0 ? 0 : 2 + countdown(n - 1); }
static void swap(i32 *a, i32 *b) { i32 kept = *a; *a = *b; *b = kept; }
static i32 *expired(void) { i32 local = 1, *escaping = &local; return escaping; }
static void bail_out_if(int wanted, void *recovery) { if (wanted) longjmp(recovery, 1); }
static struct record tagged(struct record copy, u8 tag) { copy.tag = tag; return copy; }
static int fetch(i32 *result) { i32 got = input(); if (got < 0 || got > 6) return -1; *result = got; return 0; }

static i32 last_of(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  i32 last = 0;
  while (count-- > 0) last = __builtin_va_arg(list, i32);
  __builtin_va_end(list);
  return last;
}

static i32 function_12(i32 depth, i32 given, i32 *out) {
u64 integer_13 = input();
i32 integer_14 = input() % 5;
i32 *pointer_15 = ((given > 9) ? &record_7.item[(u32)(__builtin_popcount(integer_13) & 12) % 3] : 0);
integer_13 = clamp(given, -4, 11);
struct record record_16 = record_7;
{ float x = 0.0f; if (!(x >= 0)) x = 0; if (x > 1) x = 1; cells_5[(i32)(x * (LENGTH(cells_5) - 1))] = 1; }
if (depth >= 0 && depth < LENGTH(cells_5)) cells_5[depth] = (integer_13 > 0 ? depth / integer_13 : 0);
output(integer_1); output(cell_2); output(given); output(integer_13); output(integer_14); 
output(flags_10.bit); output(records_8[1].last);
return 1;
}
static i32 function_17(i32 depth, i32 given, i32 *out) {
i32 integer_18 = input();
i32 integer_19 = input() % 7;
i32 cells_20[2] = {(-6), input()};
struct record record_21 = {(4 % 2), 9, {(given > depth ? given : depth)}, ((input() & 1) ? &records_8[(u32)record_7.tag % LENGTH(records_8)].item[(u32)integer_19 % 3] : &records_8[(u32)integer_18 % LENGTH(records_8)].item[(u32)lookup[input() & 7] % 3])};
u64 array_22[9]; for (i32 i = 0; i < LENGTH(array_22); i++) array_22[i] = i;
_Bool integer_23 = (depth < (-9));
for (i32 i = LENGTH(array_22) - 1; i > 0; i--) array_22[i] = array_22[i - 1];
for (i32 i = LENGTH(array_4) - 1; i > 0; i--) array_4[i] = array_4[i - 1];
{ float x = ((float)depth); __builtin_memcpy(&union_9.whole, &x, 4); }
output(integer_1); output(cell_2); output(given); output(integer_18); output(integer_19); output(integer_23); 
output(((u16 *)cells_20)[integer_18 & 1]); output(cells_20[(u32)integer_23 % (LENGTH(cells_20))]);
return (integer_19 ? (i16)integer_23 % integer_19 : 1);
}
int main(void) {
i32 integer_24 = input();
i32 integer_25 = input() % 4;
i32 *pointer_26 = &cell_2;
i32 cell_27 = (cell_2 > 0 ? (-2) / cell_2 : 0);
{ float x = (1.0f * ((float)integer_24) + (float_3 == -0.0f ? float_3 : -0.0f)); __builtin_memcpy(&union_9.whole, &x, 4); }
for (const char *walk = ((integer_25 < 1) ? "pump" : "lamps"); *walk; walk++) { cell_2 = walk[1]; {
float_3 = float_3;
{ i32 counter_28 = 0, counter_29 = (-2147483647 - 1), limit = clamp(input(), 0, 20); for (; counter_28 < limit; counter_28++, counter_29 += (u32)11) {
switch ((u32)counter_29 % (2)) { case 0: {
if (integer_24 < 100) integer_24 += 3;
} break; case 1: break; default: __builtin_unreachable(); }
{ u32 head = 0; while (input() & 3) { cells_5[head] = integer_24; if (++head >= LENGTH(cells_5)) head = 0; } }
} output(counter_28); integer_24 = counter_29; }
} }
flags_10 = flags_10;
if (integer_25 >= 0 && integer_25 < LENGTH(cells_5)) cells_5[integer_25] = (-5);
output(integer_1); output(cell_2); output(integer_24); output(integer_25); output(cell_27); 
output(integer_25); output(union_9.whole);
return cell_27;
}
