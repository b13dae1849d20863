//! The functions of string.h that write.

use super::buffers::{check_apart, put_copy, write_buffer, write_string};
use super::heap::{new_block, pointer_to};
use super::model::{Call, Model, NOTHING, model};
use super::search::string_length;
use super::variables::forget_errno;
use crate::domains::Domain;
use crate::laf::{Op, Signedness, Term};
use crate::machine::{Cases, Machine, Passed, Path, Request, remember_string};
use crate::memory::{Contents, Scalar, Span, Writes};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    // Arm's run-time ABI has a form of each for addresses that are aligned to 4 and to 8.
    let name = if name.starts_with("__aeabi_mem") { name.trim_end_matches(['4', '8']) } else { name };
    match name {
        "memcpy" | "memmove" | "mempcpy" | "__mempcpy" | "__aeabi_memcpy" | "__aeabi_memmove" => {
            model("ppz>p", |machine, path, call| {
                let length = move_bytes(machine, path, call, [call[0], call[1]], call.name.contains("move"))?;
                Some(start_or_end(machine, path, call, length))
            })
        }
        "bcopy" => model("ppz", |machine, path, call| {
            move_bytes(machine, path, call, [call[1], call[0]], true).map(|_| NOTHING)
        }),
        "memset" | "memset_explicit" => {
            model("piz>p", |machine, path, call| set_bytes(machine, path, call, Some(1), 2))
        }
        "__aeabi_memset" => model("pzi>", |machine, path, call| set_bytes(machine, path, call, Some(2), 1)),
        "bzero" | "explicit_bzero" | "__aeabi_memclr" => {
            model("pz>", |machine, path, call| set_bytes(machine, path, call, None, 1))
        }
        "strcpy" | "stpcpy" => model("pp>p", |machine, path, call| {
            let length = copy_string(machine, path, call, false, None)?;
            Some(start_or_end(machine, path, call, length))
        }),
        "strcat" => {
            model("pp>p", |machine, path, call| copy_string(machine, path, call, true, None).map(|_| call[0].value))
        }
        "strncat" => model("ppz>p", |machine, path, call| {
            let limit = machine.number_of(path, call[2]);
            copy_string(machine, path, call, true, Some(limit)).map(|_| call[0].value)
        }),
        "strncpy" | "stpncpy" => model("ppz>p", |machine, path, call| {
            let length = machine
                .for_each_object(path, call[1], &mut |machine, path, from| copy_padded(machine, path, call, from))?;
            Some(start_or_end(machine, path, call, length.bits))
        }),
        "strlcpy" | "strlcat" => model("ppz>z", |machine, path, call| copy_truncated(machine, path, call)),
        "strdup" | "__strdup" => model("p>p", |machine, path, call| duplicate(machine, path, call[0], None)),
        "strndup" | "__strndup" => model("pz>p", |machine, path, call| {
            let limit = machine.number_of(path, call[1]);
            duplicate(machine, path, call[0], Some(limit))
        }),
        _ => None,
    }
}

/// What Arm's aligned forms claim of their addresses.
fn alignment(call: &Call) -> u64 {
    call.name.chars().last().and_then(|last| last.to_digit(10)).map_or(1, u64::from)
}

/// The forms with a `p` in their name return the end of what they copied.
fn start_or_end<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, call: &Call, length: Term) -> Scalar {
    match call.name {
        "mempcpy" | "__mempcpy" | "stpcpy" | "stpncpy" => machine.domain.advance(path.at, call[0].value, length),
        _ => call[0].value,
    }
}

fn move_bytes<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    [to, from]: [Passed; 2],
    may_overlap: bool,
) -> Option<Term> {
    let (length, align) = (machine.number_of(path, call[2]), alignment(call));
    let (to, from) =
        (Request { align, ..Request::write(to, length) }, Request { align, ..Request::read(from, length) });
    machine.copy(path, to, from, may_overlap, false).map(|()| length)
}

/// The byte and the length are given by their places among the arguments.
fn set_bytes<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    byte: Option<usize>,
    length: usize,
) -> Option<Scalar> {
    let byte = byte.map_or(machine.int(0), |index| call[index].value);
    let (byte, length) =
        (machine.resize(path.at, byte, 8, Signedness::Unsigned), machine.number_of(path, call[length]));
    machine.fill(path, Request { align: alignment(call), ..Request::write(call[0], length) }, byte)?;
    Some(call[0].value)
}

/// Returns the new length of the destination.
fn copy_string<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    call: &Call,
    appends: bool,
    limit: Option<Term>,
) -> Option<Term> {
    let kept = if appends { string_length(machine, path, call[0], None)? } else { machine.size(0) };
    let total = machine.for_each_object(path, call[1], &mut |machine, path, from| {
        let added = string_length(machine, path, from, limit)?;
        let total = machine.domain.below.op(path.at, Op::Add, kept, added);
        // With the usual limit, `sizeof to - strlen(to) - 1`, this bound is a constant.
        if let Some(limit) = limit
            && machine.bounds_of(path.at, limit)?.1 <= machine.domain.largest_object()
        {
            let most = machine.domain.below.op(path.at, Op::Add, kept, limit);
            machine.assume_at_most(path, total, most)?;
        }
        let read = bytes_read(machine, path, added, limit);
        append(machine, path, [call[0], from], [kept, added, total], read)?;
        Some(machine.domain.number(total))
    })?;
    remember_string(machine, path, call[0].value, Term::TRUE, total.bits, true);
    Some(total.bits)
}

/// A string's bytes with its terminator, up to a limit.
pub fn bytes_read<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, length: Term, limit: Option<Term>) -> Term {
    let size = machine.plus(path, length, 1);
    limit.map_or(size, |limit| machine.lesser(path.at, size, limit))
}

/// Puts `added` of the `read` bytes of the source after the first `kept`, which makes a string of `total`.
fn append<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    [to, from]: [Passed; 2],
    [kept, added, total]: [Term; 3],
    read: Term,
) -> Option<()> {
    let size = machine.plus(path, total, 1);
    check_apart(machine, path, (to.value, size), (from.value, read));
    write_string(machine, path, to, total, &mut |machine, path, span| {
        let offset = machine.domain.below.op(path.at, Op::Add, span.offset, kept);
        put_copy(machine, path, Span { offset, ..span }, from.value, added)
    })
}

/// `strncpy`. Returns the number of bytes before the padding.
fn copy_padded<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call, from: Passed) -> Option<Scalar> {
    let size = machine.number_of(path, call[2]);
    let length = string_length(machine, path, from, Some(size))?;
    let read = bytes_read(machine, path, length, Some(size));
    check_apart(machine, path, (call[0].value, size), (from.value, read));
    write_buffer(machine, path, call[0], size, &mut |machine, path, span| {
        let zero = machine.domain.constant(8, 0);
        machine.domain.fill(path.at, &mut path.memory, span, zero, size)?;
        put_copy(machine, path, span, from.value, length)
    })?;
    Some(machine.domain.number(length))
}

/// `strlcpy` and `strlcat`, which return the length that they tried to make.
fn copy_truncated<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let size = machine.number_of(path, call[2]);
    let kept =
        if call.name == "strlcat" { string_length(machine, path, call[0], Some(size))? } else { machine.size(0) };
    let length = string_length(machine, path, call[1], None)?;
    let (wanted, room) = (machine.domain.below.op(path.at, Op::Add, kept, length), machine.plus(path, size, -1));
    let (total, writes) =
        (machine.lesser(path.at, wanted, room), machine.domain.below.op(path.at, Op::Ult, kept, size));
    machine.when(path, writes, |machine, path| {
        let added = machine.domain.below.op(path.at, Op::Sub, total, kept);
        machine.assume_at_most(path, added, length)?;
        let read = machine.plus(path, length, 1);
        append(machine, path, [call[0], call[1]], [kept, added, total], read)
    })?;
    remember_string(machine, path, call[0].value, writes, total, true);
    Some(machine.domain.number(wanted))
}

fn duplicate<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    limit: Option<Term>,
) -> Option<Scalar> {
    let length = string_length(machine, path, text, limit)?;
    let size = machine.plus(path, length, 1);
    // Every byte is written, but a copy of uncertain length would leave what was there as a possibility.
    let block = new_block(machine, path, size, 1, Contents::Zero);
    let span = Span { region: block.region, offset: machine.size(0) };
    put_copy(machine, path, span, text.value, length)?;
    let copy = machine.domain.pointer(block.region, 0);
    remember_string(machine, path, copy, Term::TRUE, length, true);
    forget_errno(machine, path);
    Some(pointer_to(machine, path, block))
}
