//! The three kinds of AVR core, told apart by the name of the chip.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Core {
    /// Its own 32 registers have the first addresses.
    Classic,
    /// That of the smallest chips, which have 16 registers with no address.
    Reduced,
    /// That of the XMEGA and all later chips. A handler starts with the interrupt flag still set, so that one of a
    /// higher level can come in, and the first vector cannot be masked.
    Xmega,
}

impl Core {
    /// The address of the first I/O register.
    pub fn first_register(self) -> u64 {
        if self == Core::Classic { 0x20 } else { 0 }
    }

    /// Where the I/O registers end, if no image tells.
    pub fn usual_ram(self) -> u64 {
        match self {
            Core::Classic => 0x100,
            Core::Reduced => 0x40,
            Core::Xmega => 0x1000,
        }
    }
}

/// `name` is what `-mmcu` takes.
pub fn core_of(name: &str) -> Core {
    // The number of a later chip is its kilobytes of flash, its series, and a digit for its pins.
    let is_later = |family: &str, sizes: &[&str], pins: &[u8]| {
        let rests = sizes.iter().filter_map(|size| name.strip_prefix(family)?.strip_prefix(size));
        rests.map(str::as_bytes).any(|rest| matches!(rest, [b'0'..=b'2', last] if pins.contains(last)))
    };
    let has_series = name.strip_prefix("avr").is_some_and(|rest| rest.contains(char::is_alphabetic));
    if matches!(name.strip_prefix("attiny"), Some("4" | "5" | "9" | "10" | "20" | "40" | "102" | "104"))
        || name == "avrtiny"
    {
        Core::Reduced
    } else if name.contains("xmega")
        || has_series
        || is_later("attiny", &["2", "4", "8", "16", "32"], b"2467")
        || is_later("atmega", &["8", "16", "32", "48"], b"89")
    {
        Core::Xmega
    } else {
        Core::Classic
    }
}

#[cfg(test)]
mod tests {
    use super::{Core, core_of};

    #[test]
    fn chips_with_similar_names_get_their_own_cores() {
        for (core, names) in [
            (Core::Classic, "atmega328 atmega168 atmega329 attiny828 attiny1634 attiny2313 attiny24 avr51"),
            (Core::Reduced, "attiny10 attiny40 attiny104 avrtiny"),
            (Core::Xmega, "atxmega32e5 avrxmega3 attiny202 attiny1614 attiny3227 atmega4809 atmega808 avr128da48"),
        ] {
            names.split(' ').for_each(|name| assert_eq!(core_of(name), core, "{name}"));
        }
    }
}
