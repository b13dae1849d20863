//! The expressions of a linker script.

use super::Linker;
use super::tokens::{Cursor, Parsed};

const DEEPEST: u32 = 100;

/// Longer spellings first, each with its precedence.
const OPERATORS: [(&str, u8); 17] = [
    ("||", 1),
    ("&&", 2),
    ("==", 5),
    ("!=", 5),
    ("<<", 7),
    (">>", 7),
    ("<=", 6),
    (">=", 6),
    ("|", 3),
    ("&", 4),
    ("<", 6),
    (">", 6),
    ("+", 8),
    ("-", 8),
    ("*", 9),
    ("/", 9),
    ("%", 9),
];

fn apply(operator: &str, left: u64, right: u64) -> u64 {
    match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<<" => left.unbounded_shl(right as u32),
        ">>" => left.unbounded_shr(right as u32),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "|" => left | right,
        "&" => left & right,
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).unwrap_or(0),
        _ => left.checked_rem(right).unwrap_or(0),
    }
}

pub fn aligned(address: u64, to: u64) -> u64 {
    address.checked_next_multiple_of(to).unwrap_or(address)
}

fn number(word: &str) -> Option<u64> {
    let word = word.to_ascii_lowercase();
    let (digits, unit) = match word.strip_suffix('k') {
        Some(digits) => (digits, 1 << 10),
        None => word.strip_suffix('m').map_or((&*word, 1), |digits| (digits, 1 << 20)),
    };
    let value = match digits.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    value.ok()?.checked_mul(unit)
}

impl Linker<'_> {
    pub(super) fn expression(&mut self, cursor: &mut Cursor) -> Parsed<u64> {
        self.nested(cursor, |this, cursor| {
            let test = this.binary(cursor, 0)?;
            if !cursor.take("?") {
                return Ok(test);
            }
            let then = this.expression(cursor)?;
            cursor.expect(":")?;
            let otherwise = this.expression(cursor)?;
            Ok(if test != 0 { then } else { otherwise })
        })
    }

    fn nested(
        &mut self,
        cursor: &mut Cursor,
        inner: impl FnOnce(&mut Self, &mut Cursor) -> Parsed<u64>,
    ) -> Parsed<u64> {
        self.depth += 1;
        let value = if self.depth > DEEPEST { Err(cursor.error("less nesting")) } else { inner(self, cursor) };
        self.depth -= 1;
        value
    }

    fn binary(&mut self, cursor: &mut Cursor, weaker: u8) -> Parsed<u64> {
        let mut value = self.unary(cursor)?;
        while let Some(&(operator, precedence)) = OPERATORS.iter().find(|(text, _)| cursor.peek().starts_with(text))
            && precedence > weaker
        {
            cursor.take(operator);
            value = apply(operator, value, self.binary(cursor, precedence)?);
        }
        Ok(value)
    }

    fn unary(&mut self, cursor: &mut Cursor) -> Parsed<u64> {
        if let Some(sign) = ["-", "~", "!", "+"].into_iter().find(|sign| cursor.take(sign)) {
            let value = self.nested(cursor, Self::unary)?;
            return Ok(match sign {
                "-" => value.wrapping_neg(),
                "~" => !value,
                "!" => (value == 0).into(),
                _ => value,
            });
        }
        if cursor.peek().starts_with('(') {
            return Ok(self.arguments(cursor)?[0]);
        }
        match cursor.word().map_err(|_| cursor.error("an expression"))? {
            word if word.starts_with(|first: char| first.is_ascii_digit()) => {
                number(word).ok_or_else(|| cursor.error("a number"))
            }
            "." => Ok(self.dot),
            word if cursor.peek().starts_with('(')
                && word.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_') =>
            {
                self.function(word, cursor)
            }
            // A symbol of an object has no known address. One that is assigned later has it in the next pass.
            word => Ok(self.layout.symbols.get(word).copied().unwrap_or(0)),
        }
    }

    pub(super) fn arguments(&mut self, cursor: &mut Cursor) -> Parsed<Vec<u64>> {
        cursor.expect("(")?;
        let mut values = vec![self.expression(cursor)?];
        while cursor.take(",") {
            values.push(self.expression(cursor)?);
        }
        cursor.expect(")").map(|()| values)
    }

    fn function(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<u64> {
        if ["ORIGIN", "LENGTH", "ADDR", "LOADADDR", "SIZEOF", "ALIGNOF", "DEFINED", "ASSERT"].contains(&name) {
            let subject = cursor.parenthesised()?.trim().trim_matches('"');
            let memory = self.memory(subject).map(|index| self.layout.memories[index].addresses.clone());
            let (addresses, loaded_at) = self.outputs.get(subject).cloned().unwrap_or_default();
            return match (name, memory) {
                ("ORIGIN", Some(memory)) => Ok(memory.start),
                ("LENGTH", Some(memory)) => Ok(memory.end - memory.start),
                ("ORIGIN" | "LENGTH", None) => Err(cursor.error(&format!("a region of MEMORY, not `{subject}`"))),
                ("ADDR", _) => Ok(addresses.start),
                ("LOADADDR", _) => Ok(loaded_at),
                ("SIZEOF", _) => Ok(addresses.end - addresses.start),
                ("ALIGNOF", _) => Ok(self.program.target.word_size()),
                _ => Ok(self.assigned.contains(subject).into()),
            };
        }
        match (name, &self.arguments(cursor)?[..]) {
            ("ALIGN" | "BLOCK" | "NEXT", &[to]) => Ok(aligned(self.dot, to)),
            ("ALIGN", &[value, to]) => Ok(aligned(value, to)),
            ("ABSOLUTE", &[value]) => Ok(value),
            ("MAX", &[first, second]) => Ok(first.max(second)),
            ("MIN", &[first, second]) => Ok(first.min(second)),
            _ => Err(cursor.error(&format!("a function that laf-llvm knows, not {name}"))),
        }
    }
}
