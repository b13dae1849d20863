//! Templates of expressions and of their parts. One that starts with `?` has no guard against its fault.

/// A hole, what it should be, and what a careless programmer writes.
pub const SLIPS: &[(&str, &str, &str)] = &[
    ("below", "<", "<="),
    ("above", ">", ">="),
    ("plus_slip", "", " + 1"),
    ("minus_slip", "", " - 1"),
    ("unless_forgotten", "", "1 || "),
    ("unsigned", "(u32)", "(i32)"),
];

/// Holes that stand for one of several templates.
pub const CHOICES: &[(&str, &[&str])] = &[
    ("type", &["i32", "i32", "i32", "u32", "u32", "i8", "u8", "u8", "i16", "u16", "i64", "u64"]),
    ("float_type", &["float", "double"]),
    ("relation", &["<", "<=", ">", ">=", "==", "!="]),
    ("wrapping", &["+", "+", "-", "-", "*"]),
    ("bitwise", &["&", "|", "^"]),
    ("mask", &["1", "3", "7", "12", "15", "0xf0", "0xff", "0xff00", "0xffff", "~3", "0x7fffffff"]),
    ("bit", &["1", "2", "3", "4", "7", "8", "15", "16", "24", "31"]),
    ("constant", &["$small", "$small", "$small", "(-$size)", "$edge"]),
    ("edge", &["16", "100", "127", "128", "255", "256", "32767", "65535", "(-128)", "2147483647", "(-2147483647 - 1)"]),
    ("real_constant", &["0.0f", "-0.0f", "0.5f", "1.0f", "-1.5f", "0.1", "10.0", "255.5f", "16777216.0f", "1e30f"]),
    ("bound", &["$size", "$size", "40", "($value & 7)", "(i32)((u32)$variable % $size)", "clamp(input(), 0, 20)"]),
    ("object", &["$array", "$array", "$cells", "$union.byte", "$record.item", "grid[1]"]),
    ("any_record", &["$record", "$record", "$records1[$unsigned$value % LENGTH($records1)]", "$records[1]"]),
    ("literal", &["\"\"", "\"on\"", "\"idle\"", "\"motor\"", "($test ? \"pump\" : \"lamps\")"]),
    ("place", PLACES),
    ("address", ADDRESSES),
    ("good_address", &["&$cell", "&$cell", "$cells", "&$any_record.item[(u32)$value % 3]"]),
];

/// Integers that can be assigned.
const PLACES: &[&str] = &[
    "$integer",
    "$integer",
    "$array[0]",
    "$array1[LENGTH($array1) - 1$plus_slip]",
    "$array1[$unsigned$value % LENGTH($array1)]",
    "$array1[(u32)$variable % (LENGTH($array1)$plus_slip)]",
    "$array1[within($variable1, LENGTH($array1)) ? $variable1 : 0]",
    "$array1[clamp($value, 0$minus_slip, LENGTH($array1) - 1)]",
    "?$array[$variable]",
    "$any_record.tag",
    "$any_record.half",
    "$any_record.last",
    "$any_record.item[($value & 1) + 1$plus_slip]",
    "$union.whole",
    "$union.half[$value & 1]",
    "$union.byte[$value & 3]",
    "$union.signed_byte[$small & 3]",
    "$flags.low",
    "$flags.middle",
    "$flags.bit",
    "$flags.high",
    "loose.word",
    "grid[(u32)$value % 3][($value & 3)$plus_slip]",
    "large[(u8)$value + $small]",
    "(*($pointer1 ? $pointer1 : &$cell))",
    "?(*$pointer)",
    "((u8 *)$array1)[(u32)$value % (sizeof $array1$plus_slip)]",
    "((u16 *)$cells)[$value & 1]",
    "?(*(u16 *)((u8 *)$cells + ($value & 3)))",
];

/// Values for a pointer to `i32`.
const ADDRESSES: &[&str] = &[
    "$good_address",
    "$good_address",
    "$pointer",
    "($cells1 + (u32)$value % (LENGTH($cells1)$plus_slip))",
    "($test ? $good_address : 0)",
    "($test ? $good_address : $good_address)",
    "$any_record.link",
    "(i32 *)0",
    "?(i32 *)lookup",
    "?(i32 *)(address)$value",
];

pub const LEAVES: &[&str] = &["$variable", "$variable", "$variable", "$variable", "$constant", "$constant", "input()"];

pub const OPERATIONS: &[&str] = &[
    "$place",
    "$place",
    "$place",
    "$place",
    "lookup[$value & 7]",
    "(($type)$value)",
    "(($type)$value)",
    "((i32)((u32)$value $wrapping (u32)$value))",
    "((u64)$value $wrapping $value)",
    "((u32)$variable + $small)",
    "((i16)$value $wrapping (i8)$value)",
    "((i64)(i32)$value $wrapping (i32)$value)",
    "($value % 100 $wrapping $size)",
    "?($value $wrapping $value)",
    "?(-$value)",
    "($value $bitwise $value)",
    "($value $bitwise $mask)",
    "($value & $mask)",
    "(~$value)",
    "($value / $size)",
    "($value % $size)",
    "((i16)$value / -$size)",
    "($variable1 $above 0 ? $value / $variable1 : 0)",
    "($unless_forgotten$variable1 ? (i16)$value % $variable1 : 1)",
    "?($value / $value)",
    "($value >> $bit)",
    "((u32)$value << $bit)",
    "((u32)$value << ($value & 31)$plus_slip)",
    "((u32)$variable1 $below 32 ? $value >> (u32)$variable1 : 0)",
    "?($value << $value)",
    "((u8)$value << 8 | (u8)$value)",
    "($test ? $value : $value)",
    "($variable1 $relation $variable2 ? $variable1 : $variable2)",
    "((i16)$variable1 < 0 ? -(i16)$variable1 : (i16)$variable1)",
    "$test",
    "clamp($value, -$small, $size)",
    "__builtin_popcount($value)",
    "__builtin_bswap32($value)",
    "__builtin_rotateleft32($value, $value)",
    "($unless_forgotten(u32)$variable1 ? __builtin_clz($variable1) : 32)",
    "__builtin_ctz($value | 256)",
];

pub const COMPARISONS: &[&str] = &[
    "($variable $relation $constant)",
    "($variable $relation $small)",
    "($variable $relation $variable)",
    "(($variable & $mask) != 0)",
];

pub const TESTS: &[&str] = &[
    "($value $relation $value)",
    "($value $relation $constant)",
    "($place $relation $constant)",
    "($test && $test)",
    "($test || $test)",
    "(!$test)",
    "((u32)$variable - $small $relation $size)",
    "($variable % $size == 1)",
    "within($variable, $size)",
    "($pointer != 0)",
    "($pointer == $good_address)",
    "(input() & 1)",
];

pub const REAL_LEAVES: &[&str] = &["$float", "$float", "$real_constant", "(($float_type)$variable)"];

pub const REAL_OPERATIONS: &[&str] = &[
    "($real $wrapping $real)",
    "($real / $real)",
    "($real * $real + $real)",
    "(-($real))",
    "((float)$real)",
    "(($float_type)$value)",
    "__builtin_fabs($real)",
    "($float1 $relation $real_constant1 ? $float1 : $real_constant1)",
];
