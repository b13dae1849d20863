//! The `printf` family.

use super::buffers::{check_apart, put_unknown, write_string};
use super::copies::bytes_read;
use super::fields::{Conversion, Field};
use super::formats::{Arguments, Format, Obstacle, double_width, follow_format, integer_width, next_argument};
use super::host::Host;
use super::model::{Call, Model, calling_model};
use super::search::{constant_text, string_length};
use super::streams::{STDOUT, or_end_of_file, use_standard_stream, use_stream};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term, Word};
use crate::machine::{BYTEWISE, Cases, Machine, Passed, Path, remember_string};
use crate::memory::{Scalar, Span, Writes};
use crate::tuning::library::LONGEST_TEXT;

/// The forms with an `i` are newlib's, for integers only.
pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let (is_listed, name) = name.strip_prefix('v').map_or((false, name), |name| (true, name));
    let shape = |direct, listed| if is_listed { listed } else { direct };
    match name {
        "printf" | "iprintf" => calling_model(shape("p*>i", "pa>i"), |host, path, call| {
            use_standard_stream(host, path, STDOUT)?;
            print_out(host, path, call, 0)
        }),
        "fprintf" | "fiprintf" => calling_model(shape("pp*>i", "ppa>i"), |host, path, call| {
            use_stream(host, path, call[0])?;
            print_out(host, path, call, 1)
        }),
        "dprintf" => calling_model(shape("ip*>i", "ipa>i"), |host, path, call| print_out(host, path, call, 1)),
        "sprintf" | "siprintf" => {
            calling_model(shape("pp*>i", "ppa>i"), |host, path, call| print_into(host, path, call, None))
        }
        "snprintf" | "sniprintf" => calling_model(shape("pzp*>i", "pzpa>i"), |host, path, call| {
            let size = host.number_of(path, call[1]);
            print_into(host, path, call, Some(size))
        }),
        _ => None,
    }
}

pub struct Output {
    /// At most the size of the largest object.
    length: Term,
    /// Its first bytes, as far as they are known.
    start: Vec<u8>,
    is_known: bool,
    may_hold_zero: bool,
    /// The strings that it is made from, with the number of bytes that are read of each.
    sources: Vec<(Scalar, Term)>,
}

fn print_out<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call, place: usize) -> Option<Scalar> {
    let length = follow_format(host, path, call, place, &mut |host, path, format| {
        let length = expand(host, path, format)?.length;
        Ok(host.domain.number(length))
    })?;
    let count = printed_count(host, path, length.bits);
    Some(or_end_of_file(host, path, count))
}

/// A count that does not fit an `int` is an error.
fn printed_count<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, length: Term) -> Scalar {
    let (width, most) = (machine.int_width(), Word::signed_max(machine.int_width()));
    let (length, otherwise) = (machine.domain.number(length), machine.any_signed(width, -1, most));
    let fits = machine.domain.below.op_constant(path.at, Op::Ult, length.bits, most);
    let count = machine.resize(path.at, length, width, Signedness::Unsigned);
    machine.domain.select(path.at, fits, count, otherwise)
}

fn print_into<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    call: &Call,
    size: Option<Term>,
) -> Option<Scalar> {
    let place = 1 + usize::from(size.is_some());
    let is_empty = size.map_or(Term::FALSE, |size| host.domain.below.is_zero(path.at, size));
    let (writes, room) = (host.domain.below.not(path.at, is_empty), size.map(|size| host.plus(path, size, -1)));
    let fitted = |machine: &mut Machine<D>, path: &Path, length| {
        room.map_or(length, |room| machine.lesser(path.at, length, room))
    };
    let mut may_hold_zero = false;
    let length = follow_format(host, path, call, place, &mut |host, path, format| {
        let output = expand(host, path, format)?;
        may_hold_zero |= output.may_hold_zero;
        let write = |machine: &mut Machine<D>, path: &mut Path| {
            let written = fitted(machine, path, output.length);
            write_output(machine, path, call[0], &output, written)
        };
        host.machine().when(path, writes, write).ok_or(Obstacle::Dead)?;
        Ok(host.domain.number(output.length))
    })?;
    let written = fitted(host, path, length.bits);
    remember_string(host, path, call[0].value, writes, written, !may_hold_zero);
    Some(printed_count(host, path, length.bits))
}

fn write_output<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    to: Passed,
    output: &Output,
    length: Term,
) -> Option<()> {
    let size = machine.plus(path, length, 1);
    for &source in &output.sources {
        check_apart(machine, path, (to.value, size), source);
    }
    write_string(machine, path, to, length, &mut |machine, path, span: Span| {
        put_unknown(machine, path, span, length, (!output.may_hold_zero).into())?;
        let certain = if span.offset.is_constant() { machine.bounds_of(path.at, length)?.0 } else { 0 };
        for (index, &byte) in (0..certain).zip(&output.start) {
            let (offset, byte) =
                (machine.plus(path, span.offset, index.into()), machine.domain.constant(8, byte.into()));
            machine.domain.store(path.at, &mut path.memory, span.region, offset, byte)?;
        }
        Some(())
    })
}

/// Checks and takes the arguments of a format, and describes what it prints.
fn expand<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    format: Option<(Format, Arguments)>,
) -> Result<Output, Obstacle> {
    let length = machine.size(0);
    let mut output = Output { length, start: Vec::new(), is_known: true, may_hold_zero: false, sources: Vec::new() };
    let Some((mut format, mut arguments)) = format else {
        add_field(machine, path, &mut output, Field::Unknown(0, u64::MAX));
        return Ok(Output { may_hold_zero: true, ..output });
    };
    loop {
        let literal = format.take_while(|byte| byte != b'%');
        add_field(machine, path, &mut output, Field::Known(literal.to_vec()));
        if !format.skip(b'%') {
            return Ok(output);
        }
        convert_next(machine, path, &mut format, &mut arguments, &mut output)?;
    }
}

fn add_field<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, output: &mut Output, field: Field) {
    let (least, most) = match field {
        Field::Known(text) => {
            output.may_hold_zero |= text.contains(&0);
            output.is_known &= output.start.len() as u64 <= LONGEST_TEXT;
            output.start.extend(text.iter().filter(|_| output.is_known));
            (text.len() as u64, text.len() as u64)
        }
        Field::Unknown(least, most) => {
            output.is_known = false;
            (least, most)
        }
    };
    let largest = machine.domain.largest_object();
    let length = machine.any_count(least.min(largest), most.min(largest));
    lengthen(machine, path, output, length);
}

/// Two lengths that are each at most the largest object's cannot wrap around.
fn lengthen<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, output: &mut Output, length: Term) {
    let (sum, largest) = (
        machine.domain.below.op(path.at, Op::Add, output.length, length),
        machine.size(machine.domain.largest_object()),
    );
    output.length = machine.lesser(path.at, sum, largest);
}

/// A width or a precision, as its least and greatest value.
fn amount<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    format: &mut Format,
    arguments: &mut Arguments,
) -> Result<(i128, i128), Obstacle> {
    if !format.skip(b'*') {
        let amount = format.number().unwrap_or(0).into();
        return Ok((amount, amount));
    }
    if format.0.first().is_some_and(u8::is_ascii_digit) {
        return Err(Obstacle::Unsupported);
    }
    let amount = next_argument(machine, path, arguments, Type::Int(machine.int_width()))?;
    let amount = machine.number_of(path, amount);
    let bits = machine.domain.below.bits(path.at, amount).ok_or(Obstacle::Dead)?;
    Ok((bits.signed_min(), bits.signed_max()))
}

/// Follows what comes after a `%`.
fn convert_next<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    format: &mut Format,
    arguments: &mut Arguments,
    output: &mut Output,
) -> Result<(), Obstacle> {
    let flags = format.take_while(|byte| b"-+ #0'".contains(&byte));
    let width = amount(machine, path, format, arguments)?;
    let precision = if format.skip(b'.') { amount(machine, path, format, arguments)? } else { (-1, -1) };
    let (modifier, target) = (format.length_modifier(), &machine.program.target);
    let conversion = Conversion { flags, width, precision, letter: format.next_byte().unwrap_or_default() };
    let mut number = |machine: &mut Machine<D>, ty, width| {
        let argument = next_argument(machine, path, arguments, ty)?;
        let value = machine.resize(path.at, argument.value, width, Signedness::Unsigned);
        let value = machine.domain.numeric(path.at, value);
        machine.domain.below.bits(path.at, value).ok_or(Obstacle::Dead)
    };
    let field = match (conversion.letter, modifier) {
        (b'%', b"") if flags.is_empty() && width == (0, 0) => Field::Known(vec![b'%']),
        (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) => {
            let width = integer_width(modifier, target).ok_or(Obstacle::Unsupported)?;
            conversion.integer(&number(machine, Type::Int(width.max(machine.int_width())), width)?)
        }
        (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', _) => {
            let width = double_width(modifier, target).ok_or(Obstacle::Unsupported)?;
            conversion.float(&number(machine, Type::Float(width), width)?)
        }
        (b'c', b"") => {
            let bits = number(machine, Type::Int(machine.int_width()), 8)?;
            output.may_hold_zero |= bits.unsigned_min() == 0;
            match bits.unsigned_min() == bits.unsigned_max() && !flags.contains(&b'0') {
                true => conversion.padded(vec![bits.unsigned_min() as u8]),
                false => conversion.unknown(1, 1),
            }
        }
        (b'p', b"") => {
            // The text can be read back as a pointer.
            number(machine, Type::Pointer, target.pointer_width)?;
            conversion.pointer(target.pointer_width)
        }
        (b's', b"") => {
            let text = next_argument(machine, path, arguments, Type::Pointer)?;
            return convert_string(machine, path, &conversion, text, output).ok_or(Obstacle::Dead);
        }
        (b'n', _) => {
            let width = integer_width(modifier, target).ok_or(Obstacle::Unsupported)?;
            let (to, count) =
                (next_argument(machine, path, arguments, Type::Pointer)?, machine.domain.number(output.length));
            let count = machine.resize(path.at, count, width, Signedness::Unsigned);
            return machine.store(path, to.value, to.source, count, BYTEWISE).ok_or(Obstacle::Dead);
        }
        _ => return Err(Obstacle::Unsupported),
    };
    add_field(machine, path, output, field);
    Ok(())
}

fn convert_string<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    conversion: &Conversion,
    text: Passed,
    output: &mut Output,
) -> Option<()> {
    let largest = machine.domain.largest_object();
    let limit = match conversion.precision {
        (_, ..0) => None,
        (..0, _) => Some(machine.any_count(0, largest)),
        (least, most) => Some(machine.any_count((least as u64).min(largest), (most as u64).min(largest))),
    };
    let length = string_length(machine, path, text, limit)?;
    output.sources.push((text.value, bytes_read(machine, path, length, limit)));
    let (least, most) = machine.bounds_of(path.at, length)?;
    let known = (least == most && output.is_known && !conversion.flags.contains(&b'0'))
        .then(|| constant_text(machine, path, text.value))
        .flatten();
    match known.and_then(|known| known.get(..least as usize).map(<[u8]>::to_vec)) {
        Some(known) => add_field(machine, path, output, conversion.padded(known)),
        None if conversion.widths().1 <= least => {
            output.is_known = false;
            lengthen(machine, path, output, length);
        }
        None => add_field(machine, path, output, conversion.unknown(least, most)),
    }
    Some(())
}
