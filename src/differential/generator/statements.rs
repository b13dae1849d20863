//! Templates of statements, by topic. One that starts with `?` has no guard against its fault.

pub const TOPICS: [&[&str]; 16] = [
    BRANCHES,
    BRANCHES,
    LOOPS,
    LOOPS,
    ARRAY_LOOPS,
    RELATIONS,
    RELATIONS,
    POINTERS,
    BYTES,
    CALLS,
    HEAP,
    FLOATS,
    ASSERTIONS,
    STRINGS,
    JUMPS,
    BOUNDARIES,
];

pub const DECLARATIONS: &[&str] = &[
    "$type $new_integer = $value;",
    "$type $new_integer = $constant;",
    "i32 $new_cell = $value;",
    "_Bool $new_integer = $test;",
    "?$type $new_integer;",
    "?i32 $new_cell1; if ($test) $new_cell1 = $value;",
    "$float_type $new_float = $real;",
    "$type $new_array[$size] = {$value, $constant};",
    "i32 $new_cells[$size] = {$constant, $value};",
    "?i32 $new_cells1[$size]; $new_cells1[0] = $value;",
    "$type $new_array1[$size]; for (i32 i = 0$plus_slip; i < LENGTH($new_array1); i++) $new_array1[i] = i;",
    "i32 $new_cells1[($value & 7) + 1]; for (i32 i = 0; i $below LENGTH($new_cells1); i++) $new_cells1[i] = $value;",
    "i32 *$new_pointer = $address;",
    "i32 *$new_pointer = $good_address;",
    "struct record $new_record = {$value, $constant, {$value}, $address};",
    "struct record $new_record = $any_record;",
    "?struct record $new_record1; $new_record1.tag = $value; $new_record1.link = 0;",
    "struct record $new_records[2] = {$any_record};",
    "union view $new_union = {$value};",
    "struct flags $new_flags = {$value, $value};",
    "?struct flags $new_flags1; $new_flags1.low = $value; $new_flags1.bit = 1;",
];

/// These have no body, so they end the nesting.
pub const ASSIGNMENTS: &[&str] = &[
    "$integer = $value;",
    "$integer = $value;",
    "$place = $value;",
    "$place = $value;",
    "$place = $place;",
    "$place $bitwise= $value;",
    "$integer += (u64)$size;",
    "if ($integer1 < 100) $integer1 += $small;",
    "if ($integer1 > 0) $integer1--;",
    "?$integer++;",
    "?$cell = (i32)$variable $wrapping (i32)$value;",
    "if ($variable1 >= 0$minus_slip && $variable1 $below LENGTH($array1)) $array1[$variable1] = $value;",
    "if ($test) $integer = $constant;",
    "output($value);",
    "output($place);",
];

const BRANCHES: &[&str] = &[
    "if ($test) $body",
    "if ($test) $body else $body",
    "if ($test) $body else if ($test) $body else $body",
    "if ($test) $leave",
    "if ($variable1 >= $constant && $variable1 <= $constant) { output($variable1); $body }",
    "switch ($value) { case 0: $body break; case 1: case 2: $body case 7: $body break; default: $body }",
    "switch ($variable1 & 3) { case 0: $integer1 = $constant; break; case 1: $integer1 = $value; break; \
     case 3: output($variable1); }",
    "{ i32 $new_counter1 = $value; int fits = 0; if ($new_counter1 >= 0 && $new_counter1 $below LENGTH($array1)) \
     fits = 1; $body if (fits) $array1[$new_counter1] = $value; }",
    "{ i32 $new_counter1 = $value, $new_counter2; if ($new_counter1 $relation $constant) $new_counter2 = $value; \
     else $new_counter2 = $new_counter1 / $size; \
     if ($new_counter2 $relation $constant) { output($new_counter1); $body } }",
    "{ i32 $new_counter1 = $value, $new_private1; if ($new_counter1 > $small1) $new_private1 = $value; $body \
     if ($new_counter1 $above $small1) output($new_private1); }",
    "{ if ($test) goto $new_private1; $body if ($test) goto $new_private1; $body $new_private1:; }",
    "{ i32 got; if ($unless_forgotten fetch(&got) == 0) $place = got; }",
];

const LOOPS: &[&str] = &[
    "for (i32 $new_counter1 = 0; $new_counter1 < $bound; $new_counter1++) $loop_body",
    "for (i32 $new_counter1 = $bound; $new_counter1 > 0; $new_counter1 -= $size) $loop_body",
    "for (u8 $new_counter1 = 250; $new_counter1 != $small; $new_counter1++) $loop_body",
    "for (u32 $new_counter1 = $value; $new_counter1; $new_counter1 >>= 4) $loop_body",
    "for (i32 $new_counter1 = 0; $new_counter1 < 1000 && $test; $new_counter1 += $size) $loop_body",
    "while (input() & 3) $loop_body",
    "do $loop_body while (input() > 0 && $test);",
    "for (;;) { if (input() < 2) break; $loop_body if ($test) $leave }",
    "{ i32 $new_counter1 = 0, $new_counter2 = $constant, limit = $bound; \
     for (; $new_counter1 < limit; $new_counter1++, $new_counter2 += (u32)$size) $loop_body \
     output($new_counter1); $integer = $new_counter2; }",
    "{ i32 $new_counter1 = 0; if ($test) goto $new_private1; \
     for (; $new_counter1 < $size; $new_counter1++) { $loop_body $new_private1: $loop_body } }",
    "{ i32 $new_counter1 = 0; $new_private1: $body if (++$new_counter1 < $size && $test) goto $new_private1; }",
    "{ for (i32 $new_counter1 = 0; $new_counter1 < $bound; $new_counter1++) \
     for (i32 $new_counter2 = 0; $new_counter2 < $new_counter1; $new_counter2++) \
     { if ($test) goto $new_private1; $loop_body } $new_private1:; }",
    "{ i32 $new_counter1 = 0; while (input()) { switch ($new_counter1) { case 0: $new_counter1 = 2; break; \
     case 2: $body $new_counter1 = $test; break; default: $new_counter1 = $small; } } }",
    "{ i32 $new_counter1 = $value, $new_counter2 = $constant; while (input() & 1) \
     { i32 kept = $new_counter1; $new_counter1 = $new_counter2; $new_counter2 = kept; $loop_body } }",
];

const ARRAY_LOOPS: &[&str] = &[
    "for (i32 $new_counter1 = 0; $new_counter1 $below LENGTH($array1); $new_counter1++) \
     { $loop_body $array1[$new_counter1] = $value; }",
    "for (i32 i = LENGTH($array1) - 1; i $above 0; i--) $array1[i] = $array1[i - 1];",
    "for (i32 i = 0; i < LENGTH($array1) && i $below LENGTH($array2); i++) $array1[i] = $array2[i];",
    "for (i32 i = $small, end = clamp(input(), 0, 300$plus_slip); i < end; i += $size) large[i] = i;",
    "for (i32 i = 0; i $below LENGTH($records1); i++) { $records1[i].half = $value; $records1[i].link = $address; }",
    "for (i32 i = 0; i < 3; i++) for (i32 j = 0; j $below 4; j++) grid[i][j] = i * j + $small;",
    "{ i32 at = 0; while (at $below LENGTH($array1) && $array1[at] != $small) at++; $integer = at; }",
    "{ u32 head = 0; while (input() & 3) { $array1[head] = $value; \
     if (++head >= LENGTH($array1)$plus_slip) head = 0; } }",
    "{ i32 low = 0, high = LENGTH($array1)$plus_slip; while (low < high) { i32 middle = (low + high) / 2; \
     if ($array1[middle] < $variable) low = middle + 1; else high = middle; } $integer = low; }",
    "{ i64 sum = 0; for (i32 i = 0; i $below LENGTH($cells1); i++) sum += $cells1[i]; $integer = sum; }",
    "for (i32 *walk = $cells1; walk $below $cells1 + LENGTH($cells1); walk++) *walk = $value;",
    "for (i32 *walk = $cells1 + LENGTH($cells1); walk != $cells1$minus_slip;) $integer ^= *--walk;",
    "{ i32 *walk = $cells1; for (i32 left = (u32)$value % LENGTH($cells1); left > 0; left--) *walk++ = left; \
     $integer = walk - $cells1; $pointer = walk; }",
    "while (input() & 1) { i32 sized[($value & 3) + 1]; sized[LENGTH(sized) - 1] = $value; $loop_body \
     output(sized[LENGTH(sized) - 1$minus_slip]); }",
];

/// Safe only by a relation. `check` asks what random runs could not reach by an overrun.
const RELATIONS: &[&str] = &[
    "{ $type ahead = $constant, behind = ahead; while (input() & 3) { ahead += (u64)$size1; behind += (u64)$size1; } \
     check(ahead == behind$plus_slip); }",
    "{ u8 narrow = 250; u32 wide = 250; while (input() & 7) narrow++, wide++; check(narrow $relation wide); }",
    "{ i32 up = 0, total = 0; for (; up < 9999 && input() & 3; up++) total += (u32)$value % $size1; \
     check(total <= up * ($size1 - 1$minus_slip)); }",
    "{ i32 kept = 0, seen = 0; for (; seen < 9999 && input() & 3; seen++) if ($test) kept++; \
     check(kept $below seen + 1$minus_slip); }",
    "{ i32 rows = 0, cells = 0; for (; rows < 999 && input() & 3; rows++) \
     for (i32 column = 0; column $below 2 && input() & 7; column++) cells++; check(cells <= 2 * rows); }",
    "{ i32 count = clamp(input(), 1, 900), left = count, *block = calloc(count, 4), *walk = block; \
     if (block) while (left-- $above 0) *walk++ = $value; free(block); }",
    "{ i32 count = clamp(input(), 1, 900), items[900]; for (i32 i = 0$plus_slip; i < count; i++) items[i] = $value; \
     output(items[(u32)$value % (count$plus_slip)]); }",
    "{ i32 count = clamp(input(), 1, 900), items[900]; for (i32 i = 0; i < count; i++) \
     if (1$minus_slip || $test) items[i] = i; output(items[count - 1]); }",
    "{ i32 depth = 0, stack[200]; while (input() & 7) if ($test && depth < 199) stack[depth++] = $value; \
     else if (depth > 0) output(stack[--depth$plus_slip]); }",
    "{ u8 from[200], to[200]; i32 count = clamp(input(), 1, 190); __builtin_memset(from, $value, count); \
     __builtin_memcpy(to, from, count$plus_slip); output(to[count - 1$plus_slip]); output(to[count - 1]); }",
    "{ char line[200]; i32 length = 0; while (length < 190 && input() & 3) line[length++] = $value | 1; \
     line[length$plus_slip] = 0; if (0$plus_slip) line[$value & 3] = 1; \
     if ($test) check(strlen(line) $below length + 1$minus_slip); else for (char *walk = line; *walk; walk++) output(*walk); }",
    "{ u8 mode = 0, payload[3]; u32 length = 0, got = 0; while (input() & 15) { u32 byte = input() & 7; \
     if (mode == 0) length = byte, got = 0, mode = byte $above 0 && byte <= 3$plus_slip; \
     else if (payload[got++] = byte, got == length) mode = 0; } }",
    "{ i32 previous; for (i32 i = 0; i < 9999 && input() & 3; i++) { if (i $above 0) output(previous); \
     if (1$minus_slip || $test) previous = i; } }",
    "{ u32 left = clamp(input(), 0, 900), done = 0, all = left; while (left) { u32 chunk = left < $size1 ? left : $size1; \
     done += chunk$plus_slip; left -= chunk; } check(done == all); }",
    "{ i32 low = $variable % 99, high = $variable % 99; if (low < high) { i32 middle = (low + high) / 2; \
     check(low <= middle && middle $relation high); } }",
];

const POINTERS: &[&str] = &[
    "$pointer = $address;",
    "$any_record.link = $address;",
    "if ($unless_forgotten$pointer1) *$pointer1 = $value;",
    "if ($unless_forgotten$pointer1) $integer = *$pointer1;",
    "{ i32 *$new_pointer1 = $good_address; *$new_pointer1 = $value; output($cell); $body }",
    "{ i32 *first = $good_address, *second = $good_address; *first = $constant; *second = $value; output(*first); }",
    "{ i32 *maybe = 0, $new_counter1 = $value; if ($new_counter1 > $small1) maybe = $good_address; $body \
     if ($new_counter1 $above $small1) *maybe = $value; }",
    "{ i32 **handle = $test ? &$pointer : &$any_record.link; *handle = $address; }",
    "{ i32 *choices[3] = {$good_address, $good_address}; *choices[(u32)$value % (2$plus_slip)] = $value; }",
    "{ address kept = (address)$good_address; $body *(i32 *)kept = $value; }",
    "{ address tagged = (address)$good_address | ($value & 3); $integer = tagged & 3; \
     output(*(i32 *)(tagged & ~(address)3)); }",
    "*(i32 *)((address)$cells1 + 4 * ((u32)$value % LENGTH($cells1))$plus_slip) = $value;",
    "{ i32 *from = $address, *to; for (u32 i = 0; i < sizeof to$minus_slip; i++) ((u8 *)&to)[i] = ((u8 *)&from)[i]; \
     if (to) output(*to); }",
    "{ struct record *chosen = $test ? &$any_record : &$any_record; chosen->half = $value; output(chosen->item[2]); }",
    "swap($good_address, $good_address);",
    "?{ i32 brief = $value; $pointer = &brief; }",
    "?{ i32 *stale = $test ? $good_address : expired(); $body output(*stale); }",
    "?{ i32 *stale = $good_address; while (input() & 1) { i32 sized[$variable & 1 | 2]; *stale = 1; stale = sized; } }",
];

const BYTES: &[&str] = &[
    "$any_record = $any_record;",
    "$union = $union;",
    "$flags = $flags;",
    "__builtin_memset($array1, $value, sizeof $array1$plus_slip);",
    "__builtin_memset($array1, $constant, (u32)$value % (sizeof $array1 + 1$plus_slip));",
    "__builtin_memset(&$any_record, 0, sizeof(struct record));",
    "{ u32 at = (u32)$value % sizeof $array1; __builtin_memset((u8 *)$array1 + at, $value, sizeof $array1 - at); }",
    "{ u32 count = $value & 15; if (count <= sizeof $array1$plus_slip && count <= sizeof $array2) \
     __builtin_memmove($array1, $array2, count); }",
    "{ u32 to = $value & 7, from = $value & 7, count = $value & 7; \
     if (to + count <= sizeof $array1 && from + count <= sizeof $array2$plus_slip) \
     __builtin_memmove((u8 *)$array1 + to, (u8 *)$array2 + from, count); }",
    "__builtin_memmove($cells1, $cells1 + 1, sizeof $cells1 - 4$plus_slip);",
    "?__builtin_memcpy($object, $object, $value & 7);",
    "{ $type piece = $value; u32 at = $value & 15; if (at + sizeof piece <= sizeof $array1$plus_slip) \
     __builtin_memcpy((u8 *)$array1 + at, &piece, sizeof piece); }",
    "{ $type piece = 0; u32 at = $small; if (at + sizeof piece <= sizeof $array1$plus_slip) \
     __builtin_memcpy(&piece, (u8 *)$array1 + at, sizeof piece); $integer = piece; }",
    "{ u8 buffer[16]; u32 count = ($value & 7) + 1; __builtin_memcpy(buffer, lookup, count); \
     output(buffer[count - 1$plus_slip]); }",
    "__builtin_memcpy(&loose, $record.item, sizeof loose);",
    "__builtin_memmove(large + (u8)$value, large + $small, 4 * ($value & 31));",
    "{ i32 *copy; __builtin_memcpy(&copy, &$pointer, sizeof copy); if (copy) *copy = $value; }",
    "((u8 *)&$integer1)[(u32)$value % sizeof $integer1] &= $mask;",
    "{ $union1.half[0] = $value; $union1.byte[$small & 3] = $value; output($union1.whole); }",
    "for (i32 i = 0; i $below 4; i++) { $union1.byte[i] = $value; $union1.whole += $size; }",
];

const CALLS: &[&str] = &[
    "$integer = $callee($value & 3, $value, $address);",
    "$place = $callee($small & 3, $value, $good_address);",
    "if ($callee(1, $variable, $pointer) $relation $constant) $body",
    "$integer = ($test ? $callee : $callee)(1, $value, $address);",
    "{ i32 (*table[3])(i32, i32, i32 *) = {$callee, $callee}; \
     output(table[(u32)$value % (2$plus_slip)](0, $value, $address)); }",
    "?((i32 (*)(i32))($test ? (void *)countdown : (void *)$callee))(2);",
    "$integer = $recursion;",
    "$place = $recursion;",
    "$any_record = tagged($any_record, $value);",
    "$integer = last_of((u32)$value % (3$plus_slip), (i32)$value, (i32)$value);",
    "{ $type result; if (!__builtin_add_overflow($value, $value, &result)) $integer = result; }",
    "{ i32 result; if (__builtin_mul_overflow((i32)$value, (i32)$value, &result)) $body else output(result); }",
];

const HEAP: &[&str] = &[
    "{ i32 *block = malloc(4 * $size); if ($unless_forgotten block) { block[1] = $value; $body output(block[1]); } \
     free(block); }",
    "{ i32 count = ($value & 7) + 1, *block = malloc(count * 4); if (block) { \
     for (i32 i = 0; i $below count; i++) block[i] = $value; $integer = block[(u32)$value % count]; free(block); } }",
    "{ u32 count = (u8)$value; u8 *block = calloc(count, 1); u32 at = (u8)$value; \
     if (block && at $below count) { block[at] = $value; output(block[0]); } free(block); }",
    "{ i32 *block = malloc(8); if (block) { block[0] = $value; i32 *grown = realloc(block, 4 * $size); \
     if (grown) block = grown; output(block[0$plus_slip]); free(block); } }",
    "{ i32 *block = calloc(1, 4); if (block) $pointer = block; }",
    "?free($pointer);",
    "?{ i32 *block = calloc(2, 4); if ($test) free(block); $body \
     if (block && $test) output(*block); else free(block); }",
    "{ i32 *block = calloc(2, 4), $new_counter1 = $value; if ($new_counter1 > $small1) free(block); $body \
     if (block && $new_counter1 $below $small1 + 1) { *block = $value; free(block); } }",
    "{ struct node *head = 0; for (i32 i = $bound; i > 0; i--) { struct node *added = malloc(sizeof *added); \
     if (!added) break; added->next = head; added->payload = $value; head = added; } \
     while (head) { struct node *next = head->next; $integer = head->payload; free(head); head = next; } }",
    "{ i32 *older = 0; while (input() & 3) { i32 *newer = malloc(4); if (!newer) break; *newer = $value; \
     if (older) { output(*older); *older = $constant; output(*newer); } free(older); older = newer; } }",
    "?{ i32 *older = 0; for (i32 i = 0; i < $bound; i++) { i32 *newer = calloc(1, 4); \
     if (older) output(*older); older = newer; if ($test) free(newer); } }",
];

const FLOATS: &[&str] = &[
    "$float = $real;",
    "$float = $real;",
    "if ($real $relation $real) $body",
    "if (!($float1 $relation $real_constant)) { $float = $float1; $body }",
    "if ($float1 > -1.0f && $float1 $below 256.0f) $integer = (u8)$float1;",
    "if ($float1 >= -2147483648.0 && $float1 $below 2147483648.0) $integer = (i32)$float1;",
    "{ float x = $real; if (!(x >= 0)) x = 0; if (x > 1) x = 1; \
     $array1[(i32)(x * (LENGTH($array1) - 1$plus_slip))] = 1; }",
    "?$integer = ($type)$real;",
    "for ($float_type $new_private1 = 0; $new_private1 < $size; $new_private1 += 0.7f) \
     { $float = $new_private1; $loop_body }",
    "{ float x = $real; __builtin_memcpy(&$union.whole, &x, 4); }",
    "{ float x; __builtin_memcpy(&x, &$union.whole, 4); $float = x; }",
];

const ASSERTIONS: &[&str] = &[
    "?check($test);",
    "check($value != $edge - 1ll);",
    "if ($variable1 > $small1) check($variable1 >= $small1 + 1$plus_slip);",
    "if ($variable1 < $variable2) check($variable2 != $variable1$plus_slip);",
    "check(($value & $mask1 & 0xff) $below ($mask1 & 0xff) + 1$minus_slip);",
    "{ i32 kept = $cell1; $body check($unless_forgotten kept == $cell1 || $test || input()); }",
    "{ i32 $new_counter1 = $value; $cell1 = $new_counter1; check($cell1 == $new_counter1); }",
    "{ i32 up = 0, down = $size1; while (down > 0 && input()) up++, down--; check(up + down == $size1$plus_slip); }",
    "switch ((u32)$value % (2$plus_slip)) { case 0: $body break; case 1: break; default: __builtin_unreachable(); }",
];

const STRINGS: &[&str] = &[
    "{ char text[6$minus_slip]; strcpy(text, $literal); $integer = strlen(text); output(text[$value & 1]); }",
    "{ char text[8] = {$value, $value, $value}; text[$value & 7$plus_slip] = 0; $integer = strlen(text); }",
    "{ char text[6]; strncpy(text, $literal, $value & 3 | 2); output(text[1]); if ($test) output(text[1$plus_slip]); }",
    "{ char text[11$minus_slip] = \"\"; strcat(text, $literal); strcat(text, $literal); \
     output(text[(u32)$value % 10]); }",
    "{ char text[4] = {$value, 'o'}; if (strcmp(text, $literal) $relation 0) $body }",
    "if (memcmp($array, $union.byte, (u32)$value % (3$plus_slip)) $relation 0) $body",
    "{ const char *text = $literal, *found = strchr(text, $value & 3 | 'l'); \
     if ($unless_forgotten found) $integer = *found + (found - text); }",
    "{ u8 *found = memchr($array1, $value, sizeof $array1$plus_slip); if (found) *found = $value; }",
    "for (const char *walk = $literal; *walk; walk++) { $integer = walk[1$plus_slip]; $loop_body }",
    "?strcpy((char *)$array, $literal);",
    "?$integer = strlen((char *)$array);",
];

const JUMPS: &[&str] = &[
    "{ static i64 $new_private1[64]; if (_setjmp($new_private1) == 0) \
     { $body bail_out_if($test, $new_private1); $body } else $body }",
    "{ void *next = $test ? &&$new_private1 : &&$new_private2; goto *next; $new_private1: $body $new_private2: $body }",
    "{ i32 $new_counter1 = $bound; switch ($value & 1) { case 0: do { $loop_body case 1: $loop_body } \
     while (--$new_counter1 > 0); } }",
    "if ($test) { if ($test) $leave $body }",
];

/// Each fails, or changes memory, only in a case that a rule which is nearly right would overlook.
const BOUNDARIES: &[&str] = &[
    "{ i32 low = input() & 3, high = input() & 3; if (low <= high) check(low $relation high); }",
    "{ u32 low = input() & 3, high = input() & 3; if (!(high < low)) check(low < high || input() & 7); }",
    "{ i32 side = (input() & 0x1ffff) >> ($small & 3); output(side * side); }",
    "{ i32 top = 0x7ffffffc | input() & 3; output(top - -(input() & 1)); }",
    "$integer = count_returns(input() & 7, &$cell);",
];
