//! The `scanf` family. Any conversion may fail, and then it and the later ones store nothing.

use super::buffers::{put_unknown, write_buffer, write_string};
use super::formats::{Arguments, Format, Obstacle, double_width, follow_format, integer_width, next_argument};
use super::host::Host;
use super::model::{Call, Model, calling_model};
use super::numbers::any_spelled;
use super::search::string_length;
use super::streams::{STDIN, use_standard_stream, use_stream};
use crate::domains::Domain;
use crate::ir::{Target, Type};
use crate::laf::{Op, Term, Word};
use crate::machine::{BYTEWISE, Cases, Machine, Passed, Path, remember_string};
use crate::memory::Scalar;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let (is_listed, name) = name.strip_prefix('v').map_or((false, name), |name| (true, name));
    let shape = |direct, listed| if is_listed { listed } else { direct };
    match name {
        "scanf" | "iscanf" => calling_model(shape("p*>i", "pa>i"), |host, path, call| {
            use_standard_stream(host, path, STDIN)?;
            scan(host, path, call, 0, u64::MAX)
        }),
        "fscanf" | "fiscanf" => calling_model(shape("pp*>i", "ppa>i"), |host, path, call| {
            use_stream(host, path, call[0])?;
            scan(host, path, call, 1, u64::MAX)
        }),
        "sscanf" | "siscanf" => calling_model(shape("pp*>i", "ppa>i"), |host, path, call| {
            let length = string_length(host, path, call[0], None)?;
            let longest = host.bounds_of(path.at, length)?.1;
            scan(host, path, call, 1, longest)
        }),
        _ => None,
    }
}

/// What a conversion stores.
#[derive(Clone, Copy)]
pub enum Item {
    Integer {
        width: u8,
        base: u64,
    },
    /// A float or a pointer of this width.
    Other(u8),
    Characters,
    /// A string with its terminator.
    Word,
    /// `%n`, which is not counted. Since the last conversion that is, something `may_fail`.
    Position {
        width: u8,
        may_fail: bool,
    },
}

/// The conversions of a format that store something, each with the most characters that it takes.
fn items(mut format: Format, target: &Target) -> Option<Vec<(Item, u64)>> {
    let (mut items, mut may_fail) = (Vec::new(), false);
    loop {
        may_fail |= format.take_while(|byte| byte != b'%').iter().any(|byte| !matches!(byte, b'\t'..=b'\r' | b' '));
        if !format.skip(b'%') {
            return Some(items);
        }
        let (is_dropped, limit, modifier) = (format.skip(b'*'), format.number(), format.length_modifier());
        let integer = |base| Some(Item::Integer { width: integer_width(modifier, target)?, base });
        let item = match (format.next_byte()?, modifier) {
            (b'%', b"") => {
                may_fail = true;
                continue;
            }
            (b'd' | b'u', _) => integer(10)?,
            (b'i' | b'x' | b'X', _) => integer(16)?,
            (b'o', _) => integer(8)?,
            (b'n', _) => Item::Position { width: integer_width(modifier, target)?, may_fail },
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', b"") => Item::Other(32),
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', _) => Item::Other(double_width(modifier, target)?),
            (b'p', b"") => Item::Other(target.pointer_width),
            (b'c', b"") => Item::Characters,
            (b's', b"") => Item::Word,
            (b'[', b"") => {
                // A bracket that comes first is a member of the set.
                format.skip(b'^');
                format.skip(b']');
                format.take_while(|byte| byte != b']');
                format.skip(b']').then_some(Item::Word)?
            }
            _ => return None,
        };
        if !matches!(item, Item::Position { .. }) {
            may_fail = is_dropped;
        }
        let default = if matches!(item, Item::Characters) { 1 } else { u64::MAX };
        items.extend((!is_dropped).then_some((item, limit.filter(|&limit| limit > 0).unwrap_or(default))));
    }
}

/// The input has at most `longest` characters.
fn scan<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    call: &Call,
    place: usize,
    longest: u64,
) -> Option<Scalar> {
    follow_format(host, path, call, place, &mut |host, path, format| match format {
        Some((format, arguments)) => scan_items(host, path, format, arguments, longest),
        None => {
            let width = host.int_width();
            Ok(host.any_signed(width, -1, Word::signed_max(width)))
        }
    })
}

fn scan_items<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    format: Format,
    mut arguments: Arguments,
    longest: u64,
) -> Result<Scalar, Obstacle> {
    let items = items(format, &machine.program.target).ok_or(Obstacle::Unsupported)?;
    let counted = items.iter().filter(|(item, _)| !matches!(item, Item::Position { .. })).count() as i128;
    let count = machine.any_signed(machine.int_width(), -1, counted.min(Word::signed_max(machine.int_width())));
    let (mut earlier, mut earlier_stored) = (0, Term::TRUE);
    for (item, limit) in items {
        let to = next_argument(machine, path, &mut arguments, Type::Pointer)?;
        let (at, matches) = (path.at, machine.perhaps());
        let below = &mut machine.domain.below;
        let done = below.word_like(count.bits, earlier);
        let next_stored = below.op(at, Op::Slt, done, count.bits);
        let stores = match item {
            Item::Position { may_fail: false, .. } => earlier_stored,
            Item::Position { may_fail: true, .. } => {
                let gets_here = below.op(at, Op::And, earlier_stored, matches);
                below.op(at, Op::Or, next_stored, gets_here)
            }
            _ => {
                (earlier, earlier_stored) = (earlier + 1, next_stored);
                next_stored
            }
        };
        store_item(machine, path, to, item, [limit, longest], stores).ok_or(Obstacle::Dead)?;
    }
    Ok(count)
}

fn store_item<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    to: Passed,
    item: Item,
    [limit, longest]: [u64; 2],
    stores: Term,
) -> Option<()> {
    let most = limit.min(longest).min(machine.domain.largest_object()).max(1);
    let value = match item {
        Item::Integer { width, base } => any_spelled(machine, width, base, most),
        Item::Position { width, .. } if i128::from(longest) <= Word::signed_max(width) => {
            machine.any_signed(width, 0, longest.into())
        }
        Item::Other(width) | Item::Position { width, .. } => machine.domain.unknown(width),
        Item::Characters => {
            let size = machine.size(limit.min(machine.domain.largest_object()));
            // Input that ends early leaves a part, which glibc even counts as a success.
            let length = machine.any_count(1, most);
            let has_started = if limit > 1 { machine.perhaps() } else { Term::FALSE };
            let writes = machine.domain.below.op(path.at, Op::Or, stores, has_started);
            return machine.when(path, writes, |machine, path| {
                write_buffer(machine, path, to, size, &mut |machine, path, span| {
                    put_unknown(machine, path, span, length, 0)
                })
            });
        }
        Item::Word => {
            let length = machine.any_count(1, most);
            machine.when(path, stores, |machine, path| {
                write_string(machine, path, to, length, &mut |machine, path, span| {
                    put_unknown(machine, path, span, length, 0)
                })
            })?;
            remember_string(machine, path, to.value, stores, length, false);
            return Some(());
        }
    };
    machine.when(path, stores, |machine, path| machine.store(path, to.value, to.source, value, BYTEWISE))
}
