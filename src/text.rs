//! Reads the text files that users write, however their editor saved them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

/// The text of a file, with no byte-order mark and with every line ended by LF.
///
/// It may be in UTF-8, UTF-16 or UTF-32. Bytes that are none of these are read as Latin-1, which keeps the ASCII of
/// any code page. The error does not name the file.
pub fn read(path: &Path) -> io::Result<String> {
    decode(&fs::read(path)?)
}

/// As [`read`], for contents that are already in memory.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let text = match Wide::of(bytes) {
        Some(encoding) => encoding.decode(bytes)?,
        None => narrow(bytes),
    };
    if text.contains('\0') {
        return Err(io::Error::new(ErrorKind::InvalidData, "it holds zero bytes, so it is not text"));
    }
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Whether it looks like UTF-16 or UTF-32.
pub fn is_wide(bytes: &[u8]) -> bool {
    Wide::of(bytes).is_some()
}

/// UTF-8, with Latin-1 for the bytes that are not.
pub fn narrow(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))).collect()
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    /// By the byte-order mark, or else by the zeros beside the ASCII with which every such file starts.
    fn of(bytes: &[u8]) -> Option<Wide> {
        let (unit_bytes, is_big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..=0xff, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..=0xff, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..=0xff, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..=0xff, ..] => (2, true),
            _ => return None,
        };
        Some(Wide { unit_bytes, is_big_endian })
    }

    fn decode(self, bytes: &[u8]) -> io::Result<String> {
        let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
        let units = bytes.chunks(self.unit_bytes).map(|unit| match self.is_big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rev().fold(0, append),
        });
        let text: Option<String> = match self.unit_bytes {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
            _ => units.map(char::from_u32).collect(),
        };
        text.filter(|_| bytes.len().is_multiple_of(self.unit_bytes)).ok_or_else(|| {
            let cause = format!("it starts as UTF-{} but is damaged or cut short", 8 * self.unit_bytes);
            io::Error::new(ErrorKind::InvalidData, cause)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "a = \"é😀\"\nb\n";

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}{}", TEXT.replace('\n', ending));
                let forms: [Vec<u8>; 5] = [
                    text.clone().into_bytes(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
                ];
                for bytes in forms {
                    assert_eq!(decode(&bytes).unwrap(), TEXT, "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn other_bytes_are_latin_1() {
        assert_eq!(decode(b"\xb5s \xc2\xb5s\r\n\x1a").unwrap(), "µs µs\n");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn what_is_not_text_is_refused_with_the_cause() {
        let cause = |bytes| decode(bytes).unwrap_err().to_string();
        assert!(cause(b"\x7fELF\0\0").contains("not text"));
        assert!(cause(b"\xff\xfea\0b").contains("UTF-16"));
        assert!(cause(b"\xff\xfe\x01\xd8a\0").contains("UTF-16"));
    }
}
