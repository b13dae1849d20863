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
struct flags { u32 low : 10; i32 middle : 5; u32 bit : 1; u32 high : 5; };
union view { u32 whole; u16 half[2]; u8 byte[4]; i8 signed_byte[4]; };

static i16 integer_1 = (-6);
static i32 cell_2 = 4;
static double float_3 = 1e30f;
static u8 array_4[7] = {8, 0};
static i32 cells_5[5] = {2, 6};
static const u8 lookup[8] = {9, 7, 6, 7, 9, 4, 3, 5};
static i32 *pointer_6 = &cell_2;
static struct record record_7 = {1, 8, {1, 2, (-7)}, &cell_2, 6};
static struct record records_8[10];
static union view union_9 = {256};
static struct flags flags_10 = {1, -1};
static struct loose loose;
static i16 grid[3][4];
static i32 large[300];

static i32 function_11(i32 depth, i32 given, i32 *out) { return given < depth ? depth : given; }
static int within(i64 value, i32 length) { return value >= 0 && value < length; }
static i32 clamp(i64 value, i32 low, i32 high) { return value < low ? low : value > high ? high : value; }
static i32 countdown(i32 n) { return n <= 0 ? 0 : 7 + countdown(n - 1); }
static void swap(i32 *a, i32 *b) { i32 kept = *a; *a = *b; *b = kept; }
static i32 *expired(void) { i32 local = 1, *escaping = &local; return escaping; }
static void bail_out_if(int wanted, void *recovery) { if (wanted) longjmp(recovery, 1); }
static struct record tagged(struct record copy, u8 tag) { copy.tag = tag; return copy; }
static int fetch(i32 *result) { i32 got = input(); if (got < 0 || got > 11) return -1; *result = got; return 0; }

static i32 last_of(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  i32 last = 0;
  while (count-- > 0) last = __builtin_va_arg(list, i32);
  __builtin_va_end(list);
  return last;
}

static i32 function_12(i32 depth, i32 given, i32 *out) {
u32 integer_13 = input();
i32 integer_14 = input() % 10;
struct flags flags_15 = {((u8)2 << 8 | (u8)given), input()};
struct record record_16 = record_7;
union view union_17 = {given};
i32 cells_18[(((u64)(integer_14 ^ depth) + 9) & 7) + 1]; for (i32 i = 0; i < LENGTH(cells_18); i++) cells_18[i] = depth;
records_8[1].tag = function_11(2 & 3, (-10), &cell_2);
given = function_11(((u64)5 + integer_13) & 3, clamp(integer_1, -5, 3), ((integer_14 <= 1) ? &cell_2 : 0));
if (function_11(1, integer_14, out) == 5) {
large[(u8)given + 6] = ((i16)given / -11);
}
{ i32 *block = malloc(4 * 6); if ( block) { block[1] = ((i64)(i32)((integer_14 == 7) ? integer_13 : integer_13) + (i32)depth); {
for (i32 counter_19 = clamp(input(), 0, 20); counter_19 > 0; counter_19 -= 8) {
if ((integer_14 <= 1)) given = 128;
integer_13 = ((i16)__builtin_bswap32(counter_19) + (i8)integer_13);
}
for (u8 counter_20 = 250; counter_20 != 1; counter_20++) {
{ i32 *block = calloc(1, 4); if (block) out = block; }
}
if (integer_13 < 100) integer_13 += 3;
} output(block[1]); } free(block); }
_Bool integer_21 = (integer_14 <= 1);
union_17.signed_byte[6 & 3] ^= integer_21;
output(integer_1); output(cell_2); output(given); output(integer_13); output(integer_14); output(integer_21); 
output(records_8[(u32)((i16)__builtin_bswap32(integer_21) / -2) % LENGTH(records_8)].item[(((i16)integer_13 < 0 ? -(i16)integer_13 : (i16)integer_13) & 1) + 1]); output(cells_18[clamp((-2147483647 - 1), 0, LENGTH(cells_18) - 1)]);
return __builtin_popcount(4);
}
static i32 function_22(i32 depth, i32 given, i32 *out) {
i32 integer_23 = input();
i32 integer_24 = input() % 5;
union view union_25 = {input()};
struct record records_26[2] = {record_7};
i32 cells_27[7] = {2, (integer_23 ? (i16)union_9.whole % integer_23 : 1)};
integer_1 = given;
{ i32 *older = 0; while (input() & 3) { i32 *newer = malloc(4); if (!newer) break; *newer = ((i32)((u32)(-9) - (u32)1)); if (older) { output(*older); *older = 0; output(*newer); } free(older); older = newer; } }
{ i32 counter_28 = 0; if ((integer_24 > given)) goto private_29; for (; counter_28 < 11; counter_28++) { {
{ i32 counter_30 = 0; private_31: {
records_26[(u32)integer_24 % LENGTH(records_26)].item[(counter_28 & 1) + 1] = large[(u8)counter_30 + 8];
flags_10.bit = (depth > 0 ? function_22(depth - 1, __builtin_ctz(depth | 256), &cell_2) : ((u32)integer_24 + 4));
union view union_32 = {2147483647};
{ u32 count = (u8)(counter_28 % 10); u8 *block = calloc(count, 1); u32 at = (u8)__builtin_bswap32((counter_28 ? (i16)depth % counter_28 : 1)); if (block && at < count) { block[at] = ((i16)counter_28 + (i8)255); output(block[0]); } free(block); }
} if (++counter_30 < 11 && (integer_23 % 7 == 1)) goto private_31; }
{ struct node *head = 0; for (i32 i = 40; i > 0; i--) { struct node *added = malloc(sizeof *added); if (!added) break; added->next = head; added->payload = ((i16)integer_23 / -4); head = added; } while (head) { struct node *next = head->next; integer_23 = head->payload; free(head); head = next; } }
} private_29: {
{ i32 count = (((u32)integer_1 < 32 ? depth >> (u32)integer_1 : 0) & 7) + 1, *block = malloc(count * 4); if (block) { for (i32 i = 0; i < count; i++) block[i] = input(); cell_2 = block[(u32)(*(out ? out : &cell_2)) % count]; free(block); } }
{ i32 counter_33 = 0; private_34: {
flags_10.bit ^= integer_24;
} if (++counter_33 < 5 && (out != 0)) goto private_34; }
} } }
output(((integer_24 > given) ? integer_23 : (-10)));
integer_24 = ((i32)((u32)integer_1 - (u32)integer_23));
output(integer_1); output(cell_2); output(given); output(integer_23); output(integer_24); 
output(cells_27[(u32)(integer_1 ? (i16)input() % integer_1 : 1) % LENGTH(cells_27)]); output(integer_23);
return integer_1;
}
int main(void) {
u32 integer_35 = input();
i32 integer_36 = input() % 7;
union view union_37 = {array_4[LENGTH(array_4) - 1]};
u32 integer_38 = 2;
large[(u8)((i16)integer_36 + (i8)integer_36) + 6] = function_22(7 & 3, (__builtin_rotateleft32(integer_35, integer_38) % 100 - 3), &record_7.item[(u32)((-10) | 6) % 3]);
{ i32 *block = calloc(2, 4), counter_39 = __builtin_rotateleft32(input(), integer_35); if (counter_39 > 3) free(block); {
{ i32 counter_40 = ((i64)cell_2), counter_41 = 65535; while (input() & 1) { i32 kept = counter_40; counter_40 = counter_41; counter_41 = kept; {
{ i32 result; if (!__builtin_add_overflow(cells_5[LENGTH(cells_5) - 1], __builtin_popcount(counter_40), &result)) cell_2 = result; }
{ i32 *older = 0; while (input() & 3) { i32 *newer = malloc(4); if (!newer) break; *newer = 2; if (older) { output(*older); *older = 2147483647; output(*newer); } free(older); older = newer; } }
if ((integer_38 <= 8)) integer_38 = (-4);
} } }
{ i32 count = (input() & 7) + 1, *block = malloc(count * 4); if (block) { for (i32 i = 0; i < count; i++) block[i] = input(); integer_38 = block[(u32)integer_35 % count]; free(block); } }
} if (block && counter_39 < 3 + 1) { *block = integer_36; free(block); } }
{ i32 counter_42 = 0; while (input()) { switch (counter_42) { case 0: counter_42 = 2; break; case 2: {
if (integer_35 < 100) integer_35 += 4;
{ struct node *head = 0; for (i32 i = (i32)((u32)integer_36 % 7); i > 0; i--) { struct node *added = malloc(sizeof *added); if (!added) break; added->next = head; added->payload = ((u32)input() << 24); head = added; } while (head) { struct node *next = head->next; integer_1 = head->payload; free(head); head = next; } }
{ u8 result; if (!__builtin_add_overflow(((u32)integer_38 << (integer_38 & 31)), (-5), &result)) integer_35 = result; }
} counter_42 = (counter_42 <= 3); break; default: counter_42 = 7; } } }
integer_1 = last_of((u32)lookup[integer_36 & 7] % (3), (i32)integer_38, (i32)__builtin_popcount(integer_36));
{ i32 *block = malloc(4 * 9); if ( block) { block[1] = (input() / 4); {
{ i32 *block = malloc(8); if (block) { block[0] = (-9); i32 *grown = realloc(block, 4 * 11); if (grown) block = grown; output(block[0]); free(block); } }
} output(block[1]); } free(block); }
{ i64 result; if (!__builtin_add_overflow(((u32)integer_36 ? __builtin_clz(integer_36) : 32), ((integer_35 % 5 == 1) ? input() : lookup[integer_35 & 7]), &result)) integer_38 = result; }
{ i32 counter_43 = 0; if ((((u8 *)cells_5)[(u32)integer_38 % (sizeof cells_5)] != (-9))) goto private_44; for (; counter_43 < 8; counter_43++) { {
i64 array_45[5] = {((u64)input() + input()), 9};
records_8[1].item[(((counter_43 & 3) != 0) & 1) + 1] = (100 | counter_43);
} private_44: {
{ i32 counter_46 = 0; private_47: {
i32 cell_48 = input();
flags_10.low = (*(pointer_6 ? pointer_6 : &cell_2));
} if (++counter_46 < 4 && !(((u8 *)cells_5)[(u32)integer_38 % (sizeof cells_5)] != (-9))) goto private_47; }
flags_10.middle &= (input() & 15);
integer_36 += (u64)10;
} } }
if (integer_36 < 100) integer_36 += 9;
output(records_8[(u32)integer_38 % LENGTH(records_8)].item[(__builtin_ctz(integer_36 | 256) & 1) + 1]);
output(integer_1); output(cell_2); output(integer_35); output(integer_36); output(integer_38); 
output(union_9.half[cell_2 & 1]); output(union_9.whole);
return 127;
}
