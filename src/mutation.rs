//! Seeded damage to the text files that users write, for the tests of their parsers.

use std::sync::mpsc;
use std::time::Duration;

use fastrand::Rng;

/// No test is timed. This only turns a hang into a failure that shows its input.
const HANG: Duration = Duration::from_secs(120);

const ODD_WORDS: [&str; 14] = [
    "0",
    "-1",
    "0xffffffffffffffff",
    "0x8000000000000000",
    "99999999999999999999999999999999999999999",
    "1.5",
    "\"",
    "\"\"",
    "é",
    "\u{0}",
    "\n",
    "/*",
    "#",
    ",",
];

/// Runs of letters and digits, and single other characters.
fn words_of(text: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len());
        let (word, after) = rest.split_at(length.max(first.len_utf8()));
        words.push(word);
        rest = after;
    }
    words
}

fn mutated(text: &str, random: &mut Rng) -> String {
    let original = words_of(text);
    let mut words = original.clone();
    for _ in 0..random.u32(1..4) {
        let place = random.usize(..words.len());
        let stretch = place..words.len().min(place + random.usize(1..12));
        let (odd, known) = (ODD_WORDS[random.usize(..ODD_WORDS.len())], original[random.usize(..original.len())]);
        let number = words[place..].iter().position(|word| word.starts_with(|first: char| first.is_ascii_digit()));
        match random.u32(..10) {
            0 => drop(words.splice(stretch, [""])),
            1 => words.truncate(place + 1),
            2 => words.insert(place, odd),
            3 => drop(words.splice(place..place, words[stretch].to_vec())),
            // Deep nesting, and long chains.
            4 => drop(words.splice(place..place, words[stretch].repeat(random.usize(..400)))),
            5 | 6 => words[place] = known,
            _ => words[place + number.unwrap_or(0)] = odd,
        }
    }
    words.concat()
}

/// Gives `parse` so many damaged copies of a text. It returns whether it took the text, and asserts that a refusal is
/// clear. Some must be taken and some refused, or the damage would show little.
pub fn survives(text: &'static str, rounds: u64, mut parse: impl FnMut(&str) -> bool + Send + 'static) {
    let (sender, outcomes) = mpsc::channel();
    let input = |seed| mutated(text, &mut Rng::with_seed(seed));
    std::thread::spawn(move || {
        assert!(parse(text), "the undamaged text is refused");
        (0..rounds).try_for_each(|seed| sender.send(parse(&input(seed))))
    });
    let outcome = |seed| {
        outcomes.recv_timeout(HANG).unwrap_or_else(|cause| panic!("a panic or a hang ({cause}) on:\n{}", input(seed)))
    };
    let taken = (0..rounds).filter(|&seed| outcome(seed)).count() as u64;
    assert!((rounds / 50..rounds - rounds / 50).contains(&taken), "{taken} of {rounds} were taken");
}
