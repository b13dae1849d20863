//! Sets of kinds, small enough to keep two for each instruction.

use super::kinds::Kind;

/// The checks of every access, and those of a write.
pub const READ_KINDS: Kinds = Kinds::of(&[
    Kind::OutOfBounds,
    Kind::NullDereference,
    Kind::DanglingPointer,
    Kind::InvalidPointer,
    Kind::MisalignedAccess,
]);
pub const WRITE_KINDS: Kinds = READ_KINDS.with(Kinds::of(&[Kind::ReadOnlyWrite]));

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kinds(u32);

const _: () = assert!(Kind::ALL.len() <= 8 * size_of::<Kinds>(), "`Kinds` needs a wider integer");

impl Kinds {
    pub const ALL: Kinds = Kinds::of(&Kind::ALL);

    /// Those that have a rule in their file.
    pub const RULED: Kinds = {
        let (mut kinds, mut index) = (Kinds(0), 0);
        while index < Kind::ALL.len() {
            if Kind::ALL[index].definition().rule.is_some() {
                kinds = kinds.with(Kinds::of(&[Kind::ALL[index]]));
            }
            index += 1;
        }
        kinds
    };

    pub const fn of(kinds: &[Kind]) -> Kinds {
        let (mut bits, mut index) = (0, 0);
        while index < kinds.len() {
            bits |= 1 << kinds[index] as u32;
            index += 1;
        }
        Kinds(bits)
    }

    pub const fn with(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    pub fn contains(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Kind> {
        std::iter::from_fn(move || {
            let kind = *Kind::ALL.get(self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(kind)
        })
    }

    pub fn filter(self, keeps: impl Fn(Kind) -> bool) -> Kinds {
        self.iter().filter(|&kind| keeps(kind)).fold(Kinds(0), |kept, kind| kept.with(Kinds::of(&[kind])))
    }
}
