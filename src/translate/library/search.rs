//! Finds the first byte of some kind, such as the end of a string.
//!
//! The walk takes a whole run of memory in one step, so its cost follows the number of slices and not their size. At a
//! single byte that may or may not stop it, the path forks, which is exact. Past a budget, or in a run, it only keeps the
//! earliest place at which it may have stopped.

use crate::domains::Domain;
use crate::laf::{Condition, Op, Term};
use crate::memory::{Places, RegionId, Scalar, Span};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::{Place, READ_KINDS, Request};
use crate::translate::calls::Passed;
use crate::translate::state::{Path, State};

pub const FORKS: u32 = 24;
/// So many starts are tried one by one: neighbouring bytes, and the rows of a table.
const SEPARATE_STARTS: u64 = 8;
const SEPARATE_ROWS: u64 = 256;
const LONGEST_CONSTANT_TEXT: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum Stop<'s> {
    Zero,
    Byte(Term),
    In(&'s [u8]),
    NotIn(&'s [u8]),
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

impl<D: Domain> Translator<'_, D> {
    /// Checks a string, or its first `limit` bytes, and gives the number of those before its terminator.
    pub(super) fn string_length(&mut self, path: &mut Path, text: Passed, limit: Option<Term>) -> Option<Term> {
        let length = self.checked_search(path, text, Stop::Zero, limit)?;
        if limit.is_none() {
            self.remember_string(path, text.value, Term::TRUE, length, true);
        }
        Some(length)
    }

    /// The index of the first byte that stops the search, or else the limit. It checks the bytes that it goes through.
    pub(super) fn checked_search(
        &mut self,
        path: &mut Path,
        text: Passed,
        stop: Stop,
        limit: Option<Term>,
    ) -> Option<Term> {
        let is_empty = limit.map_or(Term::FALSE, |limit| self.domain.below.is_zero(path.at, limit));
        let index = self.either(path, is_empty, |this, path, is_empty| {
            if is_empty {
                this.pass(READ_KINDS);
                return Some(this.null());
            }
            let request = Request::read(text, this.size(1));
            let mut search = |this: &mut Self, path: &mut Path, place| {
                let index = this.search_place(path, place, stop, limit)?;
                Some(vec![this.domain.number(index)])
            };
            Some(this.access(path, request, &mut search)?[0])
        })?;
        Some(index.bits)
    }

    fn search_place(&mut self, path: &mut Path, place: Place, stop: Stop, limit: Option<Term>) -> Option<Term> {
        let within_limit = |this: &mut Self, at, index| limit.map_or(index, |limit| this.lesser(at, index, limit));
        let Place::Object(span) = place else {
            self.warn(path.at, Kind::OutOfBounds, |_: &mut Self, _, _| {
                "these bytes lie in no known object, so their end is not known".to_owned()
            });
            let index = self.any_count(0, self.domain.largest_object() - 1);
            return Some(within_limit(self, path.at, index));
        };
        if let (Stop::Zero, Some(known)) = (stop, self.recall_string(path, span)) {
            let limit = within_limit(self, path.at, known.length);
            return match known.is_first_zero {
                true => Some(limit),
                false => self.search_span(path, span, Search { stop, limit: Some(limit), checked_size: None }),
            };
        }
        if let Stop::Zero = stop
            && let Some((distance, is_there)) = self.domain.terminator_from(path.at, &path.memory, span)
        {
            let index = self.either(path, is_there, |this, path, is_there| {
                let index = if is_there {
                    let limit = Some(within_limit(this, path.at, distance));
                    this.search_span(path, span, Search { stop, limit, checked_size: None })?
                } else {
                    // Only relations can rule this path out, and a doubt is the goal that they take best.
                    for kind in [Kind::OutOfBounds, Kind::Uninitialized] {
                        this.warn(path.at, kind, |_: &mut Self, _, _| "the terminator may not be reached".to_owned());
                    }
                    let index = this.any_count(0, this.domain.info(span.region).capacity);
                    within_limit(this, path.at, index)
                };
                Some(this.domain.number(index))
            });
            return Some(index?.bits);
        }
        let (_, size) = self.domain.extent(path.at, &path.memory, span.region)?;
        self.search_span(path, span, Search { stop, limit, checked_size: Some(size) })
    }

    /// The same among the first `length` bytes of a string that has been checked.
    pub(super) fn search_string(&mut self, path: &mut Path, text: Scalar, stop: Stop, length: Term) -> Option<Term> {
        let mut case = |this: &mut Self, path: &mut Path, region: RegionId| {
            let index = if region.is_absolute() {
                this.any_up_to(path, length)?
            } else {
                let search = Search { stop, limit: Some(length), checked_size: None };
                this.search_span(path, Span { region, offset: text.bits }, search)?
            };
            Some(vec![this.domain.number(index)])
        };
        Some(self.for_each_target(path, text.base, &mut case)?[0].bits)
    }

    fn search_span(&mut self, path: &mut Path, span: Span, search: Search) -> Option<Term> {
        let starts = self.domain.places(path.at, span.offset, self.domain.info(span.region).capacity)?;
        Some(self.search_from(path, span, starts, search, &mut FORKS.clone())?.bits)
    }

    fn search_from(
        &mut self,
        path: &mut Path,
        span: Span,
        starts: Places,
        search: Search,
        forks: &mut u32,
    ) -> Option<Scalar> {
        if starts.count == 1 || starts.count > if starts.stride == 1 { SEPARATE_STARTS } else { SEPARATE_ROWS } {
            let offset = if starts.count == 1 { self.size(starts.first) } else { span.offset };
            let end = self.walk(path, span.region, starts, search, forks)?;
            let index = self.index_of(path, Span { offset, ..span }, end, search)?;
            return Some(self.domain.number(index));
        }
        let low = Places { count: starts.count / 2, ..starts };
        let high = Places { first: starts.offset(low.count), count: starts.count - low.count, ..starts };
        let is_low = self.domain.below.op_constant(path.at, Op::Ult, span.offset, high.first.into());
        self.either(path, is_low, |this, path, is_low| {
            this.search_from(path, span, if is_low { low } else { high }, search, forks)
        })
    }

    /// The offset of the byte that stops the search, or one that lies past the limit or past the object.
    fn walk(
        &mut self,
        path: &mut Path,
        region: RegionId,
        starts: Places,
        search: Search,
        forks: &mut u32,
    ) -> Option<Term> {
        let mut end = self.domain.info(region).capacity;
        for (start, extent) in [(starts.last(), search.limit), (0, search.checked_size)] {
            if let Some(extent) = extent {
                end = end.min(start.saturating_add(self.bounds_of(path.at, extent)?.1));
            }
        }
        let (mut exits, mut going, mut offset) = (Exits::default(), path.clone(), starts.first);
        let mut earliest = (starts.count > 1).then_some(starts.first);
        let goes_on = loop {
            if offset >= end {
                break true;
            }
            let Some((byte, count)) = self.bytes_alike(&going, region, offset, end) else { break false };
            let open = u32::from(!exits.0.is_empty());
            self.open_cases += open;
            let place = [offset, offset.saturating_sub(starts.last())];
            let checked = self.check_byte(&mut going, region, byte, place, earliest.is_some(), search);
            self.open_cases -= open;
            if checked.is_none() {
                break false;
            }
            let stops = self.stops_at(going.at, byte, search.stop);
            match self.domain.below.decide(going.at, stops) {
                Some(false) => {}
                Some(true) if offset + count > starts.last() => {
                    offset = offset.max(starts.last());
                    break true;
                }
                None if count == 1 && earliest.is_none() && *forks > 0 => {
                    *forks -= 1;
                    if let Some(at) = self.domain.below.assume(going.at, stops, true) {
                        exits.add(path, at, self.domain.constant(self.domain.pointer_width, offset.into()));
                    }
                    if self.assume(&mut going, stops, false).is_none() {
                        break false;
                    }
                }
                _ => earliest = earliest.or(Some(offset)),
            }
            offset += count;
        };
        if goes_on {
            let last = self.any_count(earliest.unwrap_or(offset), offset);
            exits.add(path, going.at, self.domain.number(last));
        }
        Some(self.join_exits(path, exits)?.bits)
    }

    pub(super) fn join_exits(&mut self, path: &mut Path, exits: Exits) -> Option<Scalar> {
        // Last first, as each exit forked off the path that led to all the later ones.
        let mut states = exits.0.into_iter().rev();
        let last = states.next()?;
        let joined = states.try_fold(last, |later, earlier| self.join(vec![earlier, later], |_| true))?;
        *path = joined.path;
        Some(joined.variables[0])
    }

    /// A byte that stands for each of the next few, and their number. A single byte is given as it is.
    pub(super) fn bytes_alike(
        &mut self,
        path: &Path,
        region: RegionId,
        offset: u64,
        end: u64,
    ) -> Option<(Scalar, u64)> {
        let count = self.domain.alike_from(&path.memory, region, offset).min(end - offset);
        if count > 1 {
            return Some((self.domain.any_byte(path.at, &path.memory, region, offset, count)?, count));
        }
        let offset = self.size(offset);
        Some((self.domain.load(path.at, &mut path.memory.clone(), region, offset, 1)?, 1))
    }

    /// Checks that a byte is initialised, if the search gets to it. It has this offset, and at least this index.
    fn check_byte(
        &mut self,
        path: &mut Path,
        region: RegionId,
        byte: Scalar,
        [offset, index]: [u64; 2],
        may_have_stopped: bool,
        search: Search,
    ) -> Option<()> {
        let Some(size) = search.checked_size else { return Some(()) };
        let mut goal = self.domain.below.is_zero(path.at, byte.undefined);
        if goal != Term::TRUE {
            let mut excuses = vec![if may_have_stopped { self.perhaps() } else { Term::FALSE }];
            for (extent, place) in [(Some(size), offset), (search.limit, index)] {
                let place = self.size(place);
                excuses.extend(extent.map(|extent| self.domain.below.at_most(path.at, Op::Ult, extent, place)));
            }
            goal = excuses.into_iter().fold(goal, |goal, excuse| self.domain.below.op(path.at, Op::Or, goal, excuse));
        }
        self.check_claim(path, Kind::Uninitialized, goal, |this: &mut Self, _, certain| {
            let verb = if certain { "is" } else { "may be" };
            format!("the byte at offset {offset} in {} {verb} read before it is initialised", this.object(region))
        })
        .map(drop)
    }

    /// The value of a byte that has been checked. Where that check lets every execution go on, it may be any.
    pub(super) fn checked_bits(&mut self, at: Condition, byte: Scalar) -> Term {
        let stops_others = self.is_enabled(Kind::Uninitialized) && !self.is_optimized();
        let byte = if stops_others { byte } else { self.freeze(at, byte) };
        self.domain.numeric(at, byte)
    }

    fn stops_at(&mut self, at: Condition, byte: Scalar, stop: Stop) -> Term {
        let byte = self.checked_bits(at, byte);
        let below = &mut self.domain.below;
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
    fn index_of(&mut self, path: &mut Path, start: Span, end: Term, search: Search) -> Option<Term> {
        if let Some(size) = search.checked_size {
            let (below, at) = (&mut self.domain.below, path.at);
            let mut inside = below.op(at, Op::Ult, end, size);
            if let Some(limit) = search.limit {
                let room = below.op(at, Op::Sub, size, start.offset);
                let limit_fits = below.at_most(at, Op::Ult, limit, room);
                inside = below.op(at, Op::Or, inside, limit_fits);
            }
            self.check(path, Kind::OutOfBounds, inside, |this: &mut Self, _, certain| {
                let what = if matches!(search.stop, Stop::Zero) { "terminator" } else { "such byte" };
                let verb = if certain { "has" } else { "may have" };
                format!("{} {verb} no {what} from there on, so the read goes past its end", this.object(start.region))
            })?;
        }
        let index = if start.offset.is_constant() {
            self.domain.below.op(path.at, Op::Sub, end, start.offset)
        } else {
            // A difference would seem to wrap around, as no domain knows that the end lies past the start.
            let most = self.bounds_of(path.at, end)?.1.checked_sub(self.bounds_of(path.at, start.offset)?.0)?;
            let index = self.any_count(0, most);
            let reached = self.domain.below.op(path.at, Op::Add, start.offset, index);
            let is_end = self.domain.below.op(path.at, Op::Eq, reached, end);
            self.assume(path, is_end, true)?;
            index
        };
        Some(search.limit.map_or(index, |limit| self.lesser(path.at, index, limit)))
    }

    /// The bytes of a string, if they are all known. It checks nothing.
    pub(super) fn constant_text(&mut self, path: &Path, pointer: Scalar) -> Option<Vec<u8>> {
        let [region] = self.domain.targets(path.at, pointer.base)[..] else { return None };
        let (start, mut text) = (self.only_value(path.at, pointer.bits)?, Vec::new());
        path.memory.version(region)?;
        for offset in (start..self.domain.info(region).capacity).take(LONGEST_CONSTANT_TEXT) {
            let (byte, _) = self.bytes_alike(path, region, offset, offset + 1)?;
            match (self.only_value(path.at, byte.bits)?, self.only_value(path.at, byte.undefined)?) {
                (0, 0) => return Some(text),
                (byte, 0) => text.push(byte as u8),
                _ => return None,
            }
        }
        None
    }
}
