//! Damaged source texts, for fuzzing the parsers.

use fastrand::Rng;

const FRAGMENTS: &str = "( ) { } [ ] , ; : := = - ! * / < && # \r \n \0 é \u{feff} 0 0x 255 256 bv0 bv128 int mu let in \
                         if else while do done assert 340282366920938463463374607431768211456";

/// Deletes, repeats or inserts a few pieces of `source`.
pub fn mutate(rng: &mut Rng, source: &str) -> String {
    let fragments: Vec<&str> = FRAGMENTS.split(' ').collect();
    let mut text: Vec<char> = source.chars().collect();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.usize(..8));
        let replacement: Vec<char> = match rng.u8(..3) {
            0 => Vec::new(),
            1 => text[start..end].repeat(2),
            _ => fragments[rng.usize(..fragments.len())].chars().collect(),
        };
        text.splice(start..end, replacement);
    }
    text.into_iter().collect()
}
