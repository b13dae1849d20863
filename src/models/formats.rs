//! What the `printf` and `scanf` families share: reading a format, and taking the arguments that it asks for.

use super::externals::run_unknown_code;
use super::host::Host;
use super::model::Call;
use super::search::{constant_text, string_length};
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::ir::variadic::{Convention, GENERAL_END, SAVE_AREA_SIZE};
use crate::ir::{Passing, Target, Type};
use crate::laf::{Op, Term};
use crate::machine::{BYTEWISE, Cases, Machine, Passed, Path, Request};
use crate::memory::Scalar;

/// The rest of a format.
pub struct Format<'f>(pub &'f [u8]);

impl<'f> Format<'f> {
    pub fn next_byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'f [u8] {
        let (taken, rest) = self.0.split_at(self.0.iter().take_while(|&&byte| test(byte)).count());
        self.0 = rest;
        taken
    }

    pub fn skip(&mut self, byte: u8) -> bool {
        self.0.first() == Some(&byte) && self.next_byte().is_some()
    }

    pub fn number(&mut self) -> Option<u64> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let append = |value: u64, digit: &u8| (value * 10 + u64::from(digit - b'0')).min(u32::MAX.into());
        (!digits.is_empty()).then(|| digits.iter().fold(0, append))
    }

    pub fn length_modifier(&mut self) -> &'f [u8] {
        self.take_while(|byte| b"hljztLq".contains(&byte))
    }
}

/// The width of the integer that a length modifier names.
pub fn integer_width(modifier: &[u8], target: &Target) -> Option<u8> {
    Some(match modifier {
        b"hh" => 8,
        b"h" => 16,
        b"" => target.int_width(),
        b"l" if target.triple.contains("windows") => 32,
        b"l" => target.pointer_width.max(32),
        b"ll" | b"q" | b"j" => 64,
        b"z" | b"t" => target.pointer_width,
        _ => return None,
    })
}

/// The width of a `double`, or with `L` of a `long double`.
pub fn double_width(modifier: &[u8], target: &Target) -> Option<u8> {
    let is_any = |names: &[&str]| names.iter().any(|name| target.triple.starts_with(name));
    match modifier {
        _ if is_any(&["avr"]) => Some(32),
        b"" | b"l" => Some(64),
        b"L" if ["windows", "apple", "android"].iter().any(|system| target.triple.contains(system)) => None,
        b"L" if is_any(&["x86_64", "i386", "i486", "i586", "i686"]) => Some(80),
        b"L" if is_any(&["aarch64", "riscv"]) => Some(128),
        b"L" if is_any(&["arm", "thumb", "msp430"]) => Some(64),
        _ => None,
    }
}

/// Why the rest of a format cannot be followed.
pub enum Obstacle {
    /// No execution goes on.
    Dead,
    UnknownFormat,
    UnknownList,
    Unsupported,
    MissingArgument,
    /// The type that the format asks for, and the one that is passed.
    WrongType(Type, Type),
}

/// The arguments that are left.
#[derive(Clone, Copy)]
pub enum Arguments<'c> {
    Direct(&'c [Passed]),
    /// A `va_list`: its next place on the stack, and any save area with the offsets of the next registers in it.
    Listed {
        stack: Scalar,
        registers: Option<(Scalar, [u64; 2])>,
        max_align: u64,
    },
    Unknown,
}

fn describe(ty: Type) -> String {
    match ty {
        Type::Int(width) => format!("an integer of {width} bits"),
        Type::Float(width) => format!("a float of {width} bits"),
        Type::Pointer => "a pointer".to_owned(),
    }
}

/// Runs a whole format. It is given `None` for one that cannot be followed, and must then allow for any.
pub type Follower<'f, 'p, 'c, D> =
    &'f mut dyn FnMut(&mut dyn Host<'p, D>, &mut Path, Option<(Format, Arguments<'c>)>) -> Result<Scalar, Obstacle>;

/// Checks the format that is the argument at `place`, and follows each text that it may be.
pub fn follow_format<'p, 'c, D: Domain>(
    host: &mut dyn Host<'p, D>,
    path: &mut Path,
    call: &'c Call,
    place: usize,
    follow: Follower<'_, 'p, 'c, D>,
) -> Option<Scalar> {
    let rest = &call.arguments[place + 1..];
    let is_listed = call.name.starts_with('v');
    let arguments = if is_listed { open_list(host, path, rest[0])? } else { Arguments::Direct(rest) };
    let result = host.for_each_object(path, call[place], &mut |host, path, format| {
        string_length(host, path, format, None)?;
        let outcome = match constant_text(host, path, format.value) {
            Some(text) => follow(host, path, Some((Format(&text), arguments))),
            None => Err(Obstacle::UnknownFormat),
        };
        match outcome {
            Ok(result) => {
                host.pass(Kinds::of(&[Kind::InvalidCall]));
                Some(result)
            }
            Err(obstacle) => {
                report_obstacle(host, path, call, obstacle)?;
                run_unknown_code(host, path, rest, Vec::new())?;
                follow(host, path, None).ok()
            }
        }
    })?;
    // The callee has moved the caller's own list on, by a distance that C leaves open.
    if is_listed && Convention::of(&host.program.target) == Some(Convention::SystemV) {
        let (size, byte) = (Convention::SystemV.list_size(&host.program.target), host.domain.uninitialized(8));
        let request = Request::write(rest[0], host.size(size));
        host.fill(path, request, byte)?;
    }
    Some(result)
}

fn report_obstacle<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    call: &Call,
    obstacle: Obstacle,
) -> Option<()> {
    let name = call.name;
    let (is_certain, message) = match obstacle {
        Obstacle::Dead => return None,
        Obstacle::Unsupported => {
            machine.incomplete(path.at, &format!("a conversion in this format of `{name}`"));
            return Some(());
        }
        Obstacle::UnknownFormat => {
            (false, format!("the format of `{name}` is not known, so it may not match the arguments"))
        }
        Obstacle::UnknownList => {
            (false, format!("the list of arguments of `{name}` is not known, so it may not match the format"))
        }
        Obstacle::MissingArgument => (true, format!("the format of `{name}` asks for more arguments than it gets")),
        Obstacle::WrongType(wanted, passed) => {
            (true, format!("the format of `{name}` asks for {}, but gets {}", describe(wanted), describe(passed)))
        }
    };
    let goal = if is_certain { Term::FALSE } else { machine.perhaps() };
    machine.observe(path.at, Kind::InvalidCall, goal, |_: &mut Machine<D>, _, _| message);
    Some(())
}

fn open_list<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, list: Passed) -> Option<Arguments<'static>> {
    let (pointer_width, convention) = (machine.domain.pointer_width, Convention::of(&machine.program.target));
    let Some(convention) = convention.filter(|_| machine.program.target.width(list.ty) == pointer_width) else {
        return Some(Arguments::Unknown);
    };
    let max_align = convention.max_align();
    let mut field = |machine: &mut Machine<D>, offset, width| {
        let address = machine.displaced(path, list.value, offset);
        let value = machine.load(path, address, list.source, width, BYTEWISE)?;
        let value = machine.initialized(path, value, list.source)?;
        Some((value, machine.only_value(path.at, value.bits)))
    };
    let (stack, registers) = match convention {
        Convention::Pointer { .. } => (list.value, None),
        Convention::Aapcs64 => match [field(machine, 24, 32)?.1, field(machine, 28, 32)?.1] {
            [Some(0), Some(0)] => (field(machine, 0, 64)?.0, None),
            _ => return Some(Arguments::Unknown),
        },
        Convention::SystemV => match [field(machine, 0, 32)?.1, field(machine, 4, 32)?.1] {
            [Some(general), Some(vector)] => {
                (field(machine, 8, 64)?.0, Some((field(machine, 16, 64)?.0, [general, vector])))
            }
            _ => return Some(Arguments::Unknown),
        },
    };
    Some(Arguments::Listed { stack, registers, max_align })
}

pub fn next_argument<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    left: &mut Arguments,
    ty: Type,
) -> Result<Passed, Obstacle> {
    let width = machine.program.target.width(ty);
    let argument = match left {
        Arguments::Unknown => return Err(Obstacle::UnknownList),
        Arguments::Direct(rest) => {
            let argument = *rest.split_off_first().ok_or(Obstacle::MissingArgument)?;
            let is_float = |ty| matches!(ty, Type::Float(_));
            let travels_alike =
                machine.program.target.width(argument.ty) == width && is_float(argument.ty) == is_float(ty);
            if !travels_alike || !matches!(argument.passing, Passing::Direct) {
                return Err(Obstacle::WrongType(ty, argument.ty));
            }
            argument
        }
        Arguments::Listed { stack, registers, max_align } => {
            let in_register = registers.as_mut().and_then(|(area, offsets)| Some((*area, take_register(offsets, ty)?)));
            let address = match in_register {
                Some((area, offset)) => machine.displaced(path, area, offset),
                None => take_from_stack(machine, path, stack, width, *max_align),
            };
            Passed::direct(machine.load(path, address, None, width, BYTEWISE).ok_or(Obstacle::Dead)?, ty)
        }
    };
    let value = machine.initialized(path, argument.value, argument.source).ok_or(Obstacle::Dead)?;
    Ok(Passed { value, ..argument })
}

fn take_from_stack<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    stack: &mut Scalar,
    width: u8,
    max_align: u64,
) -> Scalar {
    let (size, pointer_width) = (u64::from(width.div_ceil(8)).next_power_of_two(), machine.domain.pointer_width);
    let slack = size.min(max_align) - 1;
    let (past, mask) =
        (machine.displaced(path, *stack, slack), machine.domain.constant(pointer_width, !u128::from(slack)));
    let address = machine.domain.arithmetic(path.at, Op::And, past, mask);
    *stack = machine.displaced(path, address, size.next_multiple_of(u64::from(pointer_width / 8).min(max_align)));
    address
}

/// The offset in the save area of x86-64, unless the argument is on the stack.
fn take_register(offsets: &mut [u64; 2], ty: Type) -> Option<u64> {
    let (next, size, end) = match ty {
        Type::Float(80) => return None,
        Type::Float(_) => (&mut offsets[1], 16, SAVE_AREA_SIZE),
        Type::Int(_) | Type::Pointer => (&mut offsets[0], 8, GENERAL_END),
    };
    (*next + size <= end).then(|| std::mem::replace(next, *next + size))
}
