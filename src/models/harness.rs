//! The functions behind `laf.h`, and those that harnesses for SV-COMP, IKOS and Eva call.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Call, Model, NOTHING, model};
use super::preconditions::is_valid;
use super::search::constant_text;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{BlockId, FunctionId, InstructionKind, Site, Type, VALIDITY_TEST, direct_callee};
use crate::laf::{FloatOp, Op, Signedness, Term};
use crate::machine::{Machine, Path, Request, ShownValue};
use crate::memory::Scalar;
use crate::prepass::location;
use crate::report::Location;

const ASSUMING: [&str; 3] = ["__laf_assume", "__VERIFIER_assume", "__ikos_assume"];

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    match name {
        _ if ASSUMING.contains(&name) => model("a", |machine, path, call| {
            let is_false = machine.is_null(path, call[0].value);
            machine.assume(path, is_false, false).map(|()| NOTHING)
        }),
        "__laf_assert" | "__VERIFIER_assert" | "__ikos_assert" => model("a", |machine, path, call| {
            let is_false = machine.is_null(path, call[0].value);
            let holds = machine.domain.below.not(path.at, is_false);
            machine.check(path, Kind::Assertion, holds, |machine: &mut Machine<D>, at, certain| {
                machine.failed_assertion((machine.site, at), Kind::Assertion, certain, &[])
            })?;
            Some(NOTHING)
        }),
        VALIDITY_TEST => model("pz>i", |machine, path, call| {
            let length = machine.number_of(path, call[1]);
            let holds = is_valid(machine, path, call[0], length)?;
            let holds = machine.domain.below.resize(path.at, holds, call.width, Signedness::Unsigned);
            Some(machine.domain.number(holds))
        }),
        "__laf_make_unknown"
        | "__VERIFIER_nondet_memory"
        | "__ikos_forget_mem"
        | "__ikos_abstract_mem"
        | "Frama_C_make_unknown" => model("pz", |machine, path, call| {
            let (length, byte) = (machine.number_of(path, call[1]), machine.domain.unknown(8));
            machine.fill(path, Request::write(call[0], length), byte).map(|()| NOTHING)
        }),
        "Frama_C_nondet" | "Frama_C_nondet_ptr" => model("a=>=", |machine, path, call| {
            let is_first = machine.perhaps();
            Some(machine.domain.select(path.at, is_first, call[0].value, call[1].value))
        }),
        "Frama_C_dump_each" | "Frama_C_update_entropy" | "__ikos_print_invariant" => model("", |_, _, _| Some(NOTHING)),
        _ if starts(&["__VERIFIER_nondet_", "__ikos_nondet_"]) => model("", |_, _, _| Some(NOTHING)),
        _ if starts(&["__laf_range_"])
            || (starts(&["Frama_C_"]) && name.trim_end_matches("_split").ends_with("_interval")) =>
        {
            model("a=>=", |machine, path, call| any_in_interval(machine, path, call))
        }
        _ if starts(&["__laf_show", "Frama_C_show_each", "__ikos_print_values"]) => {
            model("*", |machine, path, call| {
                note_values(machine, path, call);
                Some(NOTHING)
            })
        }
        _ => None,
    }
}

fn any_in_interval<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let [least, most] = [0, 1].map(|index| machine.number_of(path, call[index]));
    let value = machine.domain.unknown(machine.domain.below.width(least));
    let is_unsigned = call.name.contains("unsigned") || call.name.contains("size_t");
    let (below, at) = (&mut machine.domain.below, path.at);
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
    limits.into_iter().try_for_each(|limit| machine.assume(path, limit, true))?;
    Some(value)
}

/// Lists the harness's own assumptions, in all the functions that were reached.
pub fn note_assumes<D: Domain>(machine: &mut Machine<'_, D>) {
    let program = machine.program;
    let mut places = BTreeMap::<&str, BTreeSet<Location>>::new();
    for (function, definition) in (0..).map(FunctionId).zip(&program.functions) {
        let is_reached = |_: &_| machine.ledger.record(Site::start_of(function)).reached;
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
        let message = format!("the condition of `{name}` holds; runs in which it is false were not checked: {places}");
        machine.ledger.assume("assume", name, &message);
    }
}

fn note_values<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) {
    // These two take a label first.
    let labelled = matches!(call.name, "__laf_show" | "__ikos_print_values");
    let label = call.arguments.first().filter(|_| labelled).and_then(|label| constant_text(machine, path, label.value));
    for (index, argument) in call.arguments.iter().enumerate().skip(labelled.into()) {
        let Scalar { bits, base, undefined } = argument.value;
        let mut values = Vec::new();
        for region in machine.domain.targets(path.at, base) {
            let is_this_one = machine.domain.same_region(path.at, base, region.term());
            if let Some(at) = machine.domain.below.assume(path.at, is_this_one, true) {
                values.push((region, machine.domain.below.value_id(at, bits)));
            }
        }
        let label = label.as_ref().map(|label| String::from_utf8_lossy(label).into_owned());
        let name = label.or_else(|| machine.expression(argument.source?));
        let may_be_uninitialized = machine.only_value(path.at, undefined) != Some(0);
        let signed = argument.source.and_then(|source| machine.names().is_signed(source));
        let shown =
            ShownValue { key: (machine.site, index), name, ty: argument.ty, signed, values, may_be_uninitialized };
        machine.library.shown.push(shown);
    }
}
