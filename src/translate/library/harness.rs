//! The functions behind `laf.h`, and those that harnesses for SV-COMP, IKOS and Eva call.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Call, Model, NOTHING, model};
use crate::domains::{Domain, ValueId};
use crate::ir::{BlockId, FunctionId, InstructionKind, Site, Type};
use crate::laf::{FloatOp, Op, Term};
use crate::memory::{RegionId, Scalar};
use crate::report::{Kind, Location};
use crate::translate::Translator;
use crate::translate::access::Request;
use crate::translate::describe::values;
use crate::translate::names::location;
use crate::translate::plan::direct_callee;
use crate::translate::state::Path;

const ASSUMING: [&str; 3] = ["__laf_assume", "__VERIFIER_assume", "__ikos_assume"];

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match name {
        _ if ASSUMING.contains(&name) => model("a", |this, path, call| {
            let is_false = this.is_null(path, call[0].value);
            this.assume(path, is_false, false).map(|()| NOTHING)
        }),
        "__laf_assert" | "__VERIFIER_assert" | "__ikos_assert" => model("a", |this, path, call| {
            let is_false = this.is_null(path, call[0].value);
            let holds = this.domain.below.not(path.at, is_false);
            this.check(path, Kind::Assertion, holds, |this: &mut Translator<D>, at, certain| {
                this.failed_assertion(at, Kind::Assertion, certain, &[])
            })?;
            Some(NOTHING)
        }),
        "__laf_make_unknown"
        | "__VERIFIER_nondet_memory"
        | "__ikos_forget_mem"
        | "__ikos_abstract_mem"
        | "Frama_C_make_unknown" => model("pz", |this, path, call| {
            let (length, byte) = (this.number_of(path, call[1]), this.domain.unknown(8));
            this.fill(path, Request::write(call[0], length), byte).map(|()| NOTHING)
        }),
        "Frama_C_nondet" | "Frama_C_nondet_ptr" => model("a=>=", |this, path, call| {
            let is_first = this.perhaps();
            Some(this.domain.select(path.at, is_first, call[0].value, call[1].value))
        }),
        "Frama_C_dump_each" | "Frama_C_update_entropy" | "__ikos_print_invariant" => model("", |_, _, _| Some(NOTHING)),
        _ if starts(&["__VERIFIER_nondet_", "__ikos_nondet_"]) => model("", |_, _, _| Some(NOTHING)),
        _ if starts(&["__laf_range_"])
            || (starts(&["Frama_C_"]) && name.trim_end_matches("_split").ends_with("_interval")) =>
        {
            model("a=>=", |this, path, call| this.any_in_interval(path, call))
        }
        _ if starts(&["__laf_show", "Frama_C_show_each", "__ikos_print_values"]) => model("*", |this, path, call| {
            this.note_values(path, call);
            Some(NOTHING)
        }),
        _ => None,
    }
}

/// What one argument of one call was known to be.
pub struct Shown {
    /// The call, and the argument's place in it.
    key: (Site, usize),
    name: Option<String>,
    ty: Type,
    signed: Option<bool>,
    /// For each object that it may point into, the offsets. Those of `NUMBER` are plain values.
    values: Vec<(RegionId, ValueId)>,
    may_be_uninitialized: bool,
}

impl<D: Domain> Translator<'_, D> {
    fn any_in_interval(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let [least, most] = [0, 1].map(|index| self.number_of(path, call[index]));
        let value = self.domain.unknown(self.domain.below.width(least));
        let is_unsigned = call.name.contains("unsigned") || call.name.contains("size_t");
        let (below, at) = (&mut self.domain.below, path.at);
        let mut order = |left, right| match call[0].ty {
            Type::Float(_) => below.op(at, Op::Float(FloatOp::Le), left, right),
            _ => below.at_most(at, if is_unsigned { Op::Ult } else { Op::Slt }, left, right),
        };
        let mut limits = [order(least, value.bits), order(value.bits, most)];
        // Counting upward from the least works for a `char` of either sign.
        if call.name == "Frama_C_char_interval" {
            let [distance, span] = [value.bits, most].map(|end| below.op(at, Op::Sub, end, least));
            limits = [below.at_most(at, Op::Ult, distance, span), Term::TRUE];
        }
        limits.into_iter().try_for_each(|limit| self.assume(path, limit, true))?;
        Some(value)
    }

    /// Lists the harness's own assumptions, in all the functions that were reached.
    pub(in crate::translate) fn note_assumes(&mut self) {
        let program = self.program;
        let mut places = BTreeMap::<&str, BTreeSet<Location>>::new();
        for (function, definition) in (0..).map(FunctionId).zip(&program.functions) {
            let is_reached = |_: &_| self.ledger.record(Site::start_of(function)).reached;
            for (block, code) in
                definition.body.iter().filter(is_reached).flat_map(|body| (0..).map(BlockId).zip(&body.blocks))
            {
                for (instruction, step) in (0..).zip(&code.instructions) {
                    if let InstructionKind::Call(call) = &step.kind
                        && let Some(callee) = direct_callee(program, call.callee).map(|callee| &program[callee])
                        && callee.body.is_none()
                        && ASSUMING.contains(&&*callee.name)
                    {
                        let place = location(program, Site { function, block, instruction });
                        places.entry(&callee.name).or_default().insert(Location { column: 0, ..place });
                    }
                }
            }
        }
        for (name, places) in places {
            let name = if name == "__laf_assume" { "laf_assume" } else { name };
            let places = Vec::from_iter(places.iter().map(Location::to_string)).join(", ");
            let message =
                format!("the condition of `{name}` holds; runs in which it is false were not checked: {places}");
            self.ledger.assume("assume", name, &message);
        }
    }

    fn note_values(&mut self, path: &mut Path, call: &Call) {
        // These two take a label first.
        let labelled = matches!(call.name, "__laf_show" | "__ikos_print_values");
        let label = call.arguments.first().filter(|_| labelled).and_then(|label| self.constant_text(path, label.value));
        for (index, argument) in call.arguments.iter().enumerate().skip(labelled.into()) {
            let Scalar { bits, base, undefined } = argument.value;
            let mut values = Vec::new();
            for region in self.domain.targets(path.at, base) {
                let is_this_one = self.domain.below.op(path.at, Op::Eq, base, region.term());
                if let Some(at) = self.domain.below.assume(path.at, is_this_one, true) {
                    values.push((region, self.domain.below.value_id(at, bits)));
                }
            }
            let label = label.as_ref().map(|label| String::from_utf8_lossy(label).into_owned());
            let name = label.or_else(|| self.expression(argument.source?));
            let may_be_uninitialized = self.only_value(path.at, undefined) != Some(0);
            let signed = argument.source.and_then(|source| self.names().is_signed(source));
            let shown = Shown { key: (self.site, index), name, ty: argument.ty, signed, values, may_be_uninitialized };
            self.library.shown.push(shown);
        }
    }

    /// A note for each value that the program asked about, over all the times that it did.
    pub(in crate::translate) fn notes_on_values(&mut self) -> Vec<String> {
        let mut by_place: BTreeMap<_, Vec<Shown>> = BTreeMap::new();
        for shown in std::mem::take(&mut self.library.shown) {
            by_place.entry((location(self.program, shown.key.0), shown.key)).or_default().push(shown);
        }
        let note = |((place, _), all): (_, Vec<Shown>)| {
            let name = all[0].name.as_ref().map_or("the value".to_owned(), |name| format!("`{name}`"));
            format!("{place}: {name} is {}", self.describe_values(&all))
        };
        by_place.into_iter().map(note).collect()
    }

    fn describe_values(&mut self, all: &[Shown]) -> String {
        let mut hulls = BTreeMap::new();
        for &(region, value) in all.iter().flat_map(|shown| &shown.values) {
            let hull = hulls.entry(region).or_insert(value);
            *hull = self.domain.below.arena.join(*hull, value);
        }
        let describe = |(region, hull): (RegionId, ValueId)| {
            let value = &self.domain.below.arena[hull];
            match region {
                RegionId::NULL => "null".to_owned(),
                _ if region.is_absolute() => values(value, all[0].ty, all[0].signed),
                _ => format!("at offset {} in {}", values(value, Type::Pointer, Some(true)), self.object(region)),
            }
        };
        let mut cases: Vec<String> = hulls.into_iter().map(describe).collect();
        cases.dedup();
        cases.extend(all.iter().any(|shown| shown.may_be_uninitialized).then(|| "uninitialised".to_owned()));
        cases.join(", or ")
    }
}
