//! What only the data sheet knows, as the tables of `laf.toml` state it.

use super::chip::Chip;

pub use crate::ir::stated::Range;

#[derive(Clone, Debug, Default)]
pub struct Environment {
    pub registers: Vec<Register>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub handlers: Vec<Handler>,
    pub tasks: Vec<Task>,
    /// The registers of the SVD file.
    pub chip: Chip,
    /// One for each entry that was dropped since it names no register of the chip.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Register {
    /// The file and the line of the entry.
    pub place: String,
    /// Its name in the SVD file, from which `resolve` fills in the address, the size and the field.
    pub name: Option<String>,
    pub address: u64,
    /// In bytes. Without one it is as wide as the access.
    pub size: Option<u8>,
    /// The first bit and the width of the field that the range is about.
    pub field: Option<(u8, u8)>,
    pub range: Option<Range>,
    /// Whether a read gives what was last written.
    pub keeps: bool,
    /// What it holds until it is written.
    pub reset: Option<u64>,
}

/// One that a device, a debugger or another core writes.
#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub place: String,
    pub name: String,
    pub range: Option<Range>,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub place: String,
    pub name: String,
    pub returns: Option<Range>,
    /// `None` for all that its arguments reach.
    pub writes: Option<Vec<Parameter>>,
    pub like: Option<Like>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    Named(String),
    /// From 1.
    At(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Like {
    Malloc,
    Free,
    Memcpy,
    Printf,
    Lock,
    Unlock,
    Mask,
    Unmask,
}

#[derive(Clone, Debug, Default)]
pub struct Handler {
    pub place: String,
    pub name: String,
    /// The larger, the less urgent.
    pub priority: Option<i32>,
    /// It cannot start before this function has been called.
    pub after: Option<String>,
    pub never: bool,
}

/// One of a kernel that has no model.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub place: String,
    pub entry: String,
    /// The larger, the more urgent.
    pub priority: Option<i64>,
    /// In bytes.
    pub stack: Option<u64>,
    /// It cannot start before this function has been called.
    pub after: Option<String>,
}

impl Like {
    pub const NAMES: [(&str, Like); 8] = [
        ("malloc", Like::Malloc),
        ("free", Like::Free),
        ("memcpy", Like::Memcpy),
        ("printf", Like::Printf),
        ("lock", Like::Lock),
        ("unlock", Like::Unlock),
        ("mask", Like::Mask),
        ("unmask", Like::Unmask),
    ];

    pub fn name(self) -> &'static str {
        Like::NAMES.iter().find(|known| known.1 == self).expect("each has a name").0
    }
}

impl Register {
    /// What the entry calls it.
    pub fn subject(&self) -> String {
        self.name.clone().unwrap_or_else(|| format!("{:#x}", self.address))
    }
}

impl Environment {
    /// Gives each named register its address. The error names the file and the line.
    pub fn resolve(&self, chip: Option<Chip>) -> Result<Environment, String> {
        let mut resolved = Environment { registers: Vec::new(), ..self.clone() };
        for mut register in self.registers.iter().cloned() {
            let place = register.place.clone();
            if let Some(name) = &register.name {
                let chip = chip.as_ref().ok_or_else(|| {
                    format!("{place}: only an SVD file knows the register `{name}`; set `svd`, or give its `address`")
                })?;
                let Some((found, field)) = chip.find(name) else {
                    resolved.notes.push(unmatched(&place, "the SVD file has no register or field", name, chip.names()));
                    continue;
                };
                (register.address, register.size) = (found.address, Some(found.size));
                register.field = field.map(|field| (field.first, field.width));
            } else if let Some(found) = chip.as_ref().and_then(|chip| chip.starting_at(register.address).next()) {
                register.size.get_or_insert(found.size);
            }
            check(&register, &resolved.registers).map_err(|cause| format!("{place}: {cause}"))?;
            resolved.registers.push(register);
        }
        resolved.chip = chip.unwrap_or_default();
        Ok(resolved)
    }
}

fn check(register: &Register, earlier: &[Register]) -> Result<(), String> {
    let bits = |it: &Register| {
        let (first, width) = it.field.unwrap_or((0, 8 * it.size.unwrap_or(1)));
        let first = 8 * u128::from(it.address) + u128::from(first);
        first..first + u128::from(width)
    };
    let (own, subject) = (bits(register), register.subject());
    let width = register.field.map_or(8 * register.size.unwrap_or(8), |field| field.1).into();
    let reset = register.reset.map(|reset| Range { least: reset.into(), most: reset.into() });
    if let Some(other) = earlier.iter().find(|other| bits(other).start < own.end && own.start < bits(other).end) {
        Err(format!("`{subject}` overlaps the register at {}; keep one of the two entries", other.place))
    } else if register.keeps && register.field.is_some() {
        Err(format!("`keeps` is about a whole register, and `{subject}` is a field"))
    } else if register.range.into_iter().chain(reset).any(|range| !range.fits(width)) {
        Err(format!("`{subject}` has {width} bits, which cannot hold these values"))
    } else {
        Ok(())
    }
}

/// The known name that is most like `name`, if one is much like it.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    let name = name.to_lowercase();
    let scored = known.into_iter().map(|known| (strsim::jaro_winkler(&name, &known.as_ref().to_lowercase()), known));
    scored.max_by(|first, second| first.0.total_cmp(&second.0)).filter(|best| best.0 >= 0.7).map(|best| best.1)
}

/// The note on an entry that matches nothing.
pub fn unmatched<S: AsRef<str>>(place: &str, lack: &str, name: &str, known: impl IntoIterator<Item = S>) -> String {
    let hint = nearest(name, known).map(|it| format!("; did you mean `{}`?", it.as_ref())).unwrap_or_default();
    format!("{place}: {lack} `{name}`, so this entry is not used{hint}")
}
