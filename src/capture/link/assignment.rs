//! A symbol that `--defsym` or a linker script defines.

/// Their argument names a section or a memory, or is only tested.
const OF_NAMES: [&str; 7] = ["ADDR", "ALIGNOF", "DEFINED", "LENGTH", "LOADADDR", "ORIGIN", "SIZEOF"];

#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: String,
    /// Without white space.
    expression: String,
    /// Whether it counts only if no object defines the name, as with `PROVIDE`.
    pub is_fallback: bool,
}

impl Assignment {
    pub fn new(name: &str, expression: &str, is_fallback: bool) -> Self {
        Self { name: name.trim().to_owned(), expression: expression.split_whitespace().collect(), is_fallback }
    }

    /// The symbol and the number of bytes that it adds to it, if it is that simple.
    pub fn target(&self) -> Option<(&str, i64)> {
        let inner = self.expression.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let expression = inner.unwrap_or(&self.expression);
        let (symbol, rest) = expression.split_at(expression.find(['+', '-']).unwrap_or(expression.len()));
        let offset = match rest.split_at_checked(1) {
            None => 0,
            Some(("+", digits)) => number(digits)?,
            Some((_, digits)) => -number(digits)?,
        };
        is_symbol(symbol).then_some((symbol, offset))
    }

    /// The symbols whose addresses go into its value.
    pub fn operands(&self) -> Vec<&str> {
        let words = self.expression.split(|next: char| !next.is_ascii_alphanumeric() && !"_.$".contains(next));
        let (mut previous, mut operands) = ("", Vec::new());
        for word in words.filter(|word| !word.is_empty()) {
            operands.extend((is_symbol(word) && !OF_NAMES.contains(&previous)).then_some(word));
            previous = word;
        }
        operands
    }
}

pub fn is_symbol(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

fn number(text: &str) -> Option<i64> {
    let (digits, radix) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, if text.starts_with('0') { 8 } else { 10 }),
    };
    u32::from_str_radix(digits, radix).ok().map(i64::from)
}
