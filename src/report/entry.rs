//! The entry of `laf.toml` that the help of a finding offers.

use crate::ir::stated::Range;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Entry {
    lines: Vec<String>,
    pub offer: Option<Offer>,
}

/// A key that takes a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Offer {
    key: &'static str,
    pub range: Range,
    /// If not, the range is that of the type.
    pub settles: bool,
}

impl Entry {
    pub fn named(table: &str, name: &str) -> Entry {
        // A JSON string is one of TOML too.
        let name = serde_json::Value::from(name).to_string().replace('\u{7f}', "\\u007f");
        Entry { lines: vec![format!("[[{table}]]"), format!("name = {name}")], offer: None }
    }

    pub fn register_at(address: u64) -> Entry {
        Entry { lines: vec!["[[register]]".to_owned(), format!("address = {address:#x}")], offer: None }
    }

    pub fn with_line(mut self, line: &str) -> Entry {
        self.lines.push(line.to_owned());
        self
    }

    /// Offers all the values of an integer, as far as TOML has them.
    pub fn with_range(self, key: &'static str, width: u8, is_signed: bool) -> Entry {
        let end = 1i128 << (width.clamp(1, 64) - u8::from(is_signed));
        let range = Range { least: if is_signed { -end } else { 0 }, most: (end - 1).min(i64::MAX.into()) };
        Entry { offer: Some(Offer { key, range, settles: false }), ..self }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let offer = self.offer.map(|Offer { key, range, settles }| {
            let advice = if settles { "only if no other value can occur" } else { "narrow this to what can occur" };
            format!("{key} = [{}, {}]  # {advice}", range.least, range.most)
        });
        self.lines.iter().cloned().chain(offer)
    }
}
