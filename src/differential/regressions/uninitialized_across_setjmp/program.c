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
struct flags { u32 low : 10; i32 middle : 4; u32 bit : 1; u32 high : 3; };
union view { u32 whole; u16 half[2]; u8 byte[4]; i8 signed_byte[4]; };

static u32 integer_1 = (-7);
static i32 cell_2 = 0;
static double float_3 = -1.5f;
static u8 array_4[6] = {2, 5};
static i32 cells_5[8] = {1, 2};
static const u8 lookup[8] = {1, 3, 5, 2, 3, 3, 1, 4};
static i32 *pointer_6 = &cell_2;
static struct record record_7 = {4, 4, {1, 2, (-5)}, &cell_2, 7};
static struct record records_8[10];
static union view union_9 = {2};
static struct flags flags_10 = {1, -1};
static struct loose loose;
static i16 grid[3][4];
static i32 large[300];

static i32 function_11(i32 depth, i32 given, i32 *out) { return given < depth ? depth : given; }
static int within(i64 value, i32 length) { return value >= 0 && value < length; }
static i32 clamp(i64 value, i32 low, i32 high) { return value < low ? low : value > high ? high : value; }
static i32 countdown(i32 n) { return n <= 0 ? 0 : 8 + countdown(n - 1); }
static void swap(i32 *a, i32 *b) { i32 kept = *a; *a = *b; *b = kept; }
static i32 *expired(void) { i32 local = 1, *escaping = &local; return escaping; }
static void bail_out_if(int wanted, void *recovery) { if (wanted) longjmp(recovery, 1); }
static struct record tagged(struct record copy, u8 tag) { copy.tag = tag; return copy; }
static int fetch(i32 *result) { i32 got = input(); if (got < 0 || got > 3) return -1; *result = got; return 0; }

static i32 last_of(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  i32 last = 0;
  while (count-- > 0) last = __builtin_va_arg(list, i32);
  __builtin_va_end(list);
  return last;
}

static i32 function_12(i32 depth, i32 given, i32 *out) {
u8 integer_13 = input();
i32 integer_14 = input() % 9;
i32 cells_15[8] = {100, (-7)};
struct record record_16 = record_7;
for (i32 counter_17 = 0; counter_17 < 1000 && (integer_13 <= depth); counter_17 += 4) {
{ static i64 private_18[64]; if (_setjmp(private_18) == 0) { {
u64 integer_19 = input();
{ u8 *found = memchr(cells_15, __builtin_rotateleft32(((i8)input()), input()), sizeof cells_15); if (found) *found = 256; }
if (within(integer_13, 6)) { if ((union_9.whole < 127)) return ((i16)integer_13 < 0 ? -(i16)integer_13 : (i16)integer_13); {
output(((u32)integer_19 << (9 & 31)));
} }
} bail_out_if((out == &cell_2), private_18); {
u64 array_20[6]; for (i32 i = 0; i < LENGTH(array_20); i++) array_20[i] = i;
integer_14 = 1;
} } else {
integer_1 = (-2147483647 - 1);
} }
cell_2 = __builtin_rotateleft32(input(), 1);
output(cells_15[0]);
}
if (integer_1 < 100) integer_1 += 2;
output(integer_1); output(cell_2); output(given); output(integer_13); output(integer_14); 
output(cells_15[(u32)__builtin_bswap32(depth) % LENGTH(cells_15)]); output(integer_1);
return integer_14;
}
static i32 function_21(i32 depth, i32 given, i32 *out) {
u32 integer_22 = input();
i32 integer_23 = input() % 6;
i64 integer_24 = ((i32)((u32)depth + (u32)65535));
i32 cell_25 = lookup[16 & 7];
{ float x; __builtin_memcpy(&x, &union_9.whole, 4); float_3 = x; }
if (((cell_25 & 7) != 0)) given = 1;
output(integer_1); output(cell_2); output(given); output(integer_22); output(integer_23); output(integer_24); output(cell_25); 
output(cells_5[0]); output(cells_5[within(given, LENGTH(cells_5)) ? given : 0]);
return ((i32)((u32)(-3) + (u32)((u32)integer_24 ? __builtin_clz(integer_24) : 32)));
}
int main(void) {
u32 integer_26 = input();
i32 integer_27 = input() % 6;
i64 array_28[8] = {input(), 65535};
i32 cell_29; if ((integer_27 < cell_2)) cell_29 = input();
u32 integer_30 = cell_29;
u32 integer_31 = (-8);
{ static i64 private_32[64]; if (_setjmp(private_32) == 0) { {
if (((integer_31 & 0xff00) != 0)) {
if (((float)integer_26) == float_3) {
if ((5 < (-11))) integer_30 = (-5);
union_9.signed_byte[1 & 3] = union_9.byte[integer_26 & 3];
if (integer_31 < 100) integer_31 += 6;
}
if (integer_30 > 0) integer_30--;
if (integer_27 >= 0 && integer_27 < LENGTH(array_28)) array_28[integer_27] = 8;
}
if ((cell_29 <= (-3))) integer_31 = 1;
(*(pointer_6 ? pointer_6 : &cell_29)) = (((u32)6 << ((-11) & 31)) / 10);
} bail_out_if(((u32)integer_31 - 6 != 11), private_32); {
i32 cells_33[10] = {7, (7 >> 4)};
output(union_9.byte[((cell_29 <= (-3)) ? integer_26 : (-10)) & 3]);
integer_30 = ((i8)integer_27);
} } else {
loose.word &= (integer_26 % 2);
if (((integer_30 & 0x7fffffff) != 0)) integer_27 = 5;
} }
flags_10.low ^= integer_26;
output(integer_1); output(cell_2); output(integer_26); output(integer_27); output(cell_29); output(integer_30); output(integer_31); 
output(array_4[within(integer_27, LENGTH(array_4)) ? integer_27 : 0]); output((*(pointer_6 ? pointer_6 : &cell_29)));
return ((u8)(-2));
}
