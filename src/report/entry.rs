//! The entry of `laf.toml` that the help of a finding offers.

use crate::ir::stated::Range;

const DEVICE_START: &str = "mmio = [\"";
const DEVICE_END: &str = "\"]";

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

/// A JSON string is one of TOML too.
pub fn toml_string(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

impl Entry {
    pub fn named(table: &str, name: &str) -> Entry {
        Entry { lines: vec![format!("[[{table}]]"), format!("name = {}", toml_string(name))], offer: None }
    }

    pub fn device(first: u64, last: u64) -> Entry {
        Entry { lines: vec![format!("{DEVICE_START}{first:#x}-{last:#x}{DEVICE_END}")], offer: None }
    }

    /// As `--mmio` takes it, if this is a device.
    pub fn device_range(&self) -> Option<&str> {
        self.lines.first()?.strip_prefix(DEVICE_START)?.strip_suffix(DEVICE_END)
    }

    /// The table and what it is about. `None` for a plain key.
    pub fn subject(&self) -> Option<&[String]> {
        self.lines.get(..2)
    }

    /// Takes in another about the same subject: its further keys, and a range that suits both.
    pub fn merge(&mut self, other: &Entry) {
        for line in &other.lines {
            if !self.lines.iter().any(|own| own.split(' ').next() == line.split(' ').next()) {
                self.lines.push(line.clone());
            }
        }
        self.offer = match (self.offer, other.offer) {
            (Some(own), Some(other)) if own.settles && other.settles => {
                let (least, most) = (own.range.least.max(other.range.least), own.range.most.min(other.range.most));
                Some(if least <= most { Offer { range: Range { least, most }, ..own } } else { own })
            }
            (own, other) => own.filter(|own| own.settles).or(other).or(own),
        };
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
