//! Finds the first byte of some kind, such as the end of a string.
//!
//! The walk takes a whole run of memory in one step, so its cost follows the number of slices and not their size. At a
//! single byte that may or may not stop it, the path forks, which is exact. Past a budget, or in a run, it only keeps the
//! earliest place at which it may have stopped.

use crate::checks::{Kind, READ_KINDS};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::machine::{
    Cases, Machine, Passed, Path, Place, Request, State, check_search, recall_string, remember_string,
};
use crate::memory::{Places, RegionId, Scalar, Span};
use crate::tuning::library::{FORKS, LONGEST_CONSTANT_TEXT, SEPARATE_ROWS, SEPARATE_STARTS};

#[derive(Clone, Copy)]
pub enum Stop<'s> {
    Zero,
    Byte(Term),
    In(&'s [u8]),
    NotIn(&'s [u8]),
}

impl Stop<'_> {
    fn sought(self) -> &'static str {
        if matches!(self, Stop::Zero) { "terminator" } else { "such byte" }
    }
}

#[derive(Clone, Copy)]
struct Search<'s> {
    stop: Stop<'s>,
    limit: Option<Term>,
    /// The size of the object, unless the bytes up to the limit are known to be there and to be initialised.
    checked_size: Option<Term>,
}

/// The ways in which a walk has ended so far, each with a number.
#[derive(Default)]
pub struct Exits(Vec<State>);

impl Exits {
    pub fn add(&mut self, path: &Path, at: Condition, value: Scalar) {
        self.0.push(State { path: path.under(at), variables: vec![value] });
    }
}

/// Checks a string, or its first `limit` bytes, and gives the number of those before its terminator.
pub fn string_length<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    limit: Option<Term>,
) -> Option<Term> {
    let length = checked_search(machine, path, text, Stop::Zero, limit)?;
    if limit.is_none() {
        remember_string(machine, path, text.value, Term::TRUE, length, true);
    }
    Some(length)
}

/// The index of the first byte that stops the search, or else the limit. It checks the bytes that it goes through.
pub fn checked_search<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Passed,
    stop: Stop,
    limit: Option<Term>,
) -> Option<Term> {
    let is_empty = limit.map_or(Term::FALSE, |limit| machine.domain.below.is_zero(path.at, limit));
    let index = machine.either(path, is_empty, |machine, path, is_empty| {
        if is_empty {
            machine.pass(READ_KINDS);
            return Some(machine.null());
        }
        machine.for_each_object(path, text, &mut |machine, path, text| {
            let request = Request::read(text, machine.size(1));
            let mut search = |machine: &mut Machine<D>, path: &mut Path, place| {
                let index = search_place(machine, path, place, stop, limit)?;
                check_search(machine, path, text.value, (index, limit), stop.sought())?;
                Some(vec![machine.domain.number(index)])
            };
            Some(machine.access(path, request, &mut search)?[0])
        })
    })?;
    Some(index.bits)
}

fn search_place<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    place: Place,
    stop: Stop,
    limit: Option<Term>,
) -> Option<Term> {
    let within_limit =
        |machine: &mut Machine<D>, at, index| limit.map_or(index, |limit| machine.lesser(at, index, limit));
    let Place::Object(span) = place else {
        machine.warn(path.at, Kind::OutOfBounds, |_: &mut Machine<D>, _, _| {
            "these bytes lie in no known object, so their end is not known".to_owned()
        });
        let index = machine.any_count(0, machine.domain.largest_object() - 1);
        return Some(within_limit(machine, path.at, index));
    };
    if let (Stop::Zero, Some(known)) = (stop, recall_string(machine, path, span)) {
        let limit = within_limit(machine, path.at, known.length);
        return match known.is_first_zero {
            true => Some(limit),
            false => search_span(machine, path, span, Search { stop, limit: Some(limit), checked_size: None }),
        };
    }
    if let Stop::Zero = stop
        && let Some((distance, is_there)) = machine.domain.terminator_from(path.at, &path.memory, span)
    {
        let index = machine.either(path, is_there, |machine, path, is_there| {
            let index = if is_there {
                let limit = Some(within_limit(machine, path.at, distance));
                search_span(machine, path, span, Search { stop, limit, checked_size: None })?
            } else {
                // Only relations can rule this path out, and a doubt is the goal that they take best.
                for kind in [Kind::OutOfBounds, Kind::Uninitialized] {
                    machine
                        .warn(path.at, kind, |_: &mut Machine<D>, _, _| "the terminator may not be reached".to_owned());
                }
                let index = machine.any_count(0, machine.domain.info(span.region).capacity);
                within_limit(machine, path.at, index)
            };
            Some(machine.domain.number(index))
        });
        return Some(index?.bits);
    }
    let (_, size) = machine.domain.extent(path.at, &path.memory, span.region)?;
    search_span(machine, path, span, Search { stop, limit, checked_size: Some(size) })
}

/// The same among the first `length` bytes of a string that has been checked.
pub fn search_string<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    text: Scalar,
    stop: Stop,
    length: Term,
) -> Option<Term> {
    let mut case = |machine: &mut Machine<D>, path: &mut Path, region: RegionId| {
        let index = if region.is_absolute() {
            machine.any_up_to(path, length)?
        } else {
            let search = Search { stop, limit: Some(length), checked_size: None };
            search_span(machine, path, Span { region, offset: text.bits }, search)?
        };
        Some(vec![machine.domain.number(index)])
    };
    Some(machine.for_each_target(path, text.base, &mut case)?[0].bits)
}

fn search_span<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, span: Span, search: Search) -> Option<Term> {
    let starts = machine.domain.places(path.at, span.offset, machine.domain.info(span.region).capacity)?;
    Some(search_from(machine, path, span, starts, search, &mut FORKS.clone())?.bits)
}

fn search_from<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    span: Span,
    starts: Places,
    search: Search,
    forks: &mut u32,
) -> Option<Scalar> {
    if starts.count == 1 || starts.count > if starts.stride == 1 { SEPARATE_STARTS } else { SEPARATE_ROWS } {
        let offset = if starts.count == 1 { machine.size(starts.first) } else { span.offset };
        let end = walk(machine, path, span.region, starts, search, forks)?;
        let index = index_of(machine, path, Span { offset, ..span }, end, search)?;
        return Some(machine.domain.number(index));
    }
    let low = Places { count: starts.count / 2, ..starts };
    let high = Places { first: starts.offset(low.count), count: starts.count - low.count, ..starts };
    let is_low = machine.domain.below.op_constant(path.at, Op::Ult, span.offset, high.first.into());
    machine.either(path, is_low, |machine, path, is_low| {
        search_from(machine, path, span, if is_low { low } else { high }, search, forks)
    })
}

/// The offset of the byte that stops the search, or one that lies past the limit or past the object.
fn walk<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    region: RegionId,
    starts: Places,
    search: Search,
    forks: &mut u32,
) -> Option<Term> {
    let mut end = machine.domain.info(region).capacity;
    for (start, extent) in [(starts.last(), search.limit), (0, search.checked_size)] {
        if let Some(extent) = extent {
            end = end.min(start.saturating_add(machine.bounds_of(path.at, extent)?.1));
        }
    }
    let (mut exits, mut going, mut offset) = (Exits::default(), path.clone(), starts.first);
    let mut earliest = (starts.count > 1).then_some(starts.first);
    let goes_on = loop {
        if offset >= end {
            break true;
        }
        let Some((byte, count)) = bytes_alike(machine, &going, region, offset, end) else { break false };
        let open = u32::from(!exits.0.is_empty());
        machine.open_cases += open;
        let place = [offset, offset.saturating_sub(starts.last())];
        let checked = check_byte(machine, &mut going, region, byte, place, earliest.is_some(), search);
        machine.open_cases -= open;
        if checked.is_none() {
            break false;
        }
        let stops = stops_at(machine, going.at, byte, search.stop);
        match machine.domain.below.decide(going.at, stops) {
            Some(false) => {}
            Some(true) if offset + count > starts.last() => {
                offset = offset.max(starts.last());
                break true;
            }
            None if count == 1 && earliest.is_none() && *forks > 0 => {
                *forks -= 1;
                if let Some(at) = machine.domain.below.assume(going.at, stops, true) {
                    exits.add(path, at, machine.domain.constant(machine.domain.pointer_width, offset.into()));
                }
                if machine.assume(&mut going, stops, false).is_none() {
                    break false;
                }
            }
            _ => earliest = earliest.or(Some(offset)),
        }
        offset += count;
    };
    if goes_on {
        let last = machine.any_count(earliest.unwrap_or(offset), offset);
        exits.add(path, going.at, machine.domain.number(last));
    }
    Some(join_exits(machine, path, exits)?.bits)
}

pub fn join_exits<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, exits: Exits) -> Option<Scalar> {
    // Last first, as each exit forked off the path that led to all the later ones.
    let mut states = exits.0.into_iter().rev();
    let last = states.next()?;
    let joined = states.try_fold(last, |later, earlier| machine.join(vec![earlier, later], |_| true))?;
    *path = joined.path;
    Some(joined.variables[0])
}

/// A byte that stands for each of the next few, and their number. A single byte is given as it is.
pub fn bytes_alike<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    region: RegionId,
    offset: u64,
    end: u64,
) -> Option<(Scalar, u64)> {
    let count = machine.domain.alike_from(&path.memory, region, offset).min(end - offset);
    if count > 1 {
        return Some((machine.domain.any_byte(path.at, &path.memory, region, offset, count)?, count));
    }
    let offset = machine.size(offset);
    Some((machine.domain.load(path.at, &mut path.memory.clone(), region, offset, 1)?, 1))
}

/// Checks that a byte is initialised, if the search gets to it. It has this offset, and at least this index.
fn check_byte<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    region: RegionId,
    byte: Scalar,
    [offset, index]: [u64; 2],
    may_have_stopped: bool,
    search: Search,
) -> Option<()> {
    let Some(size) = search.checked_size else { return Some(()) };
    let mut goal = machine.domain.below.is_zero(path.at, byte.undefined);
    if goal != Term::TRUE {
        let mut excuses = vec![if may_have_stopped { machine.perhaps() } else { Term::FALSE }];
        for (extent, place) in [(Some(size), offset), (search.limit, index)] {
            let place = machine.size(place);
            excuses.extend(extent.map(|extent| machine.domain.below.at_most(path.at, Op::Ult, extent, place)));
        }
        goal = excuses.into_iter().fold(goal, |goal, excuse| machine.domain.below.op(path.at, Op::Or, goal, excuse));
    }
    machine
        .check_claim(path, Kind::Uninitialized, goal, |machine: &mut Machine<D>, _, certain| {
            let verb = if certain { "is" } else { "may be" };
            format!(
                "the byte at offset {offset} in {} {verb} read before it is initialised",
                machine.object_name(region)
            )
        })
        .map(drop)
}

/// The value of a byte that has been checked. Where that check lets every execution go on, it may be any.
pub fn checked_bits<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, byte: Scalar) -> Term {
    let stops_others = machine.is_enabled(Kind::Uninitialized) && !machine.is_optimized();
    let byte = if stops_others { byte } else { machine.freeze(at, byte) };
    machine.domain.numeric(at, byte)
}

fn stops_at<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, byte: Scalar, stop: Stop) -> Term {
    let byte = checked_bits(machine, at, byte);
    let below = &mut machine.domain.below;
    match stop {
        Stop::Zero => below.is_zero(at, byte),
        Stop::Byte(wanted) => below.op(at, Op::Eq, byte, wanted),
        Stop::In(set) | Stop::NotIn(set) => {
            let inside = set.iter().fold(Term::FALSE, |inside, &member| {
                let is_member = below.op_constant(at, Op::Eq, byte, member.into());
                below.op(at, Op::Or, inside, is_member)
            });
            if matches!(stop, Stop::In(_)) { inside } else { below.not(at, inside) }
        }
    }
}

/// Checks that a walk that ended at the offset `end` stayed within the object, and gives its result.
fn index_of<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    start: Span,
    end: Term,
    search: Search,
) -> Option<Term> {
    if let Some(size) = search.checked_size {
        let (below, at) = (&mut machine.domain.below, path.at);
        let mut inside = below.op(at, Op::Ult, end, size);
        if let Some(limit) = search.limit {
            let room = below.op(at, Op::Sub, size, start.offset);
            let limit_fits = below.at_most(at, Op::Ult, limit, room);
            inside = below.op(at, Op::Or, inside, limit_fits);
        }
        machine.check(path, Kind::OutOfBounds, inside, |machine: &mut Machine<D>, _, certain| {
            let what = search.stop.sought();
            let verb = if certain { "has" } else { "may have" };
            format!(
                "{} {verb} no {what} from there on, so the read goes past its end",
                machine.object_name(start.region)
            )
        })?;
    }
    let index = if start.offset.is_constant() {
        machine.domain.below.op(path.at, Op::Sub, end, start.offset)
    } else {
        // A difference would seem to wrap around, as no domain knows that the end lies past the start.
        let most = machine.bounds_of(path.at, end)?.1.checked_sub(machine.bounds_of(path.at, start.offset)?.0)?;
        let index = machine.any_count(0, most);
        let reached = machine.domain.below.op(path.at, Op::Add, start.offset, index);
        let is_end = machine.domain.below.op(path.at, Op::Eq, reached, end);
        machine.assume(path, is_end, true)?;
        index
    };
    Some(search.limit.map_or(index, |limit| machine.lesser(path.at, index, limit)))
}

/// The bytes of a string, if they are all known. It checks nothing.
pub fn constant_text<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointer: Scalar) -> Option<Vec<u8>> {
    let [region] = machine.domain.targets(path.at, pointer.base)[..] else { return None };
    let (start, mut text) = (machine.only_value(path.at, pointer.bits)?, Vec::new());
    path.memory.version(region)?;
    for offset in (start..machine.domain.info(region).capacity).take(LONGEST_CONSTANT_TEXT) {
        let (byte, _) = bytes_alike(machine, path, region, offset, offset + 1)?;
        match (machine.only_value(path.at, byte.bits)?, machine.only_value(path.at, byte.undefined)?) {
            (0, 0) => return Some(text),
            (byte, 0) => text.push(byte as u8),
            _ => return None,
        }
    }
    None
}
