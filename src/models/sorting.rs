//! `qsort` and `bsearch`. They call their comparator any number of times, on any elements.

use super::buffers::{put_copy, write_buffer};
use super::host::Host;
use super::model::{Call, Model, NOTHING, calling_model};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Term};
use crate::machine::{Cases, Machine, Part, Passed, Path, Request};
use crate::memory::{Contents, RegionInfo, Scalar, Span, Storage};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "qsort" => calling_model("pzzp>", |host, path, call| sort(host, path, call).map(|()| NOTHING)),
        "bsearch" => calling_model("ppzzp>p", |host, path, call| search_sorted(host, path, call)),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Array {
    start: Passed,
    count: Term,
    element_size: Term,
    size: Term,
}

fn array<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, [start, count, element_size]: [Passed; 3]) -> Array {
    let size = machine.array_size(path, count, element_size);
    Array { start, count: machine.number_of(path, count), element_size: machine.number_of(path, element_size), size }
}

fn any_element<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, array: Array) -> Option<Scalar> {
    let most = machine.bounds_of(path.at, array.count)?.1.checked_sub(1)?;
    let index = machine.any_count(0, most);
    machine.assume_less(path, index, array.count)?;
    let distance = machine.domain.below.op(path.at, Op::Mul, index, array.element_size);
    // This follows, but not for a domain. It has the form of the check that the comparator's access makes.
    let last = machine.domain.below.op(path.at, Op::Sub, array.size, array.element_size);
    machine.assume_at_most(path, distance, last)?;
    Some(machine.domain.advance(path.at, array.start.value, distance))
}

fn call_comparator<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    comparator: Passed,
    elements: [Scalar; 2],
) -> Option<()> {
    let (arguments, results) = (elements.map(|it| Passed::direct(it, Type::Pointer)), [Type::Int(host.int_width())]);
    let order = host.call_pointer(path, comparator.value, comparator.source, &arguments, &results)?[0];
    host.initialized(path, order, None).map(drop)
}

fn sort<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<()> {
    let array = array(host, path, [call[0], call[1], call[2]]);
    write_buffer(host, path, array.start, array.size, &mut |_, _, _| Some(()))?;
    let is_trivial = host.domain.below.op_constant(path.at, Op::Ult, array.count, 2);
    let has_work = host.domain.below.not(path.at, is_trivial);
    host.when(path, has_work, |host, path| {
        host.repeat(path, &mut |host, path| {
            let elements = [any_element(host, path, array)?, any_element(host, path, array)?];
            let swaps = host.perhaps();
            host.either(path, swaps, |host, path, swaps| {
                match swaps {
                    true => swap(host, path, array, elements)?,
                    false => call_comparator(host, path, call[3], elements)?,
                }
                Some(NOTHING)
            })
            .map(drop)
        });
        Some(())
    })
}

fn swap<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    array: Array,
    [first, second]: [Scalar; 2],
) -> Option<()> {
    let info = RegionInfo::new(Storage::Stack, 1, machine.domain.largest_object());
    let scratch = machine.allocate(path, Part::Scratch, info, array.element_size, Contents::Uninitialized);
    let start = machine.size(0);
    put_copy(machine, path, Span { region: scratch, offset: start }, first, array.element_size)?;
    for (to, from) in [(first, second), (second, machine.domain.pointer(scratch, 0))] {
        machine.for_each_target(path, to.base, &mut |machine, path, region| {
            if !region.is_absolute() {
                put_copy(machine, path, Span { region, offset: to.bits }, from, array.element_size)?;
            }
            Some(Vec::new())
        })?;
    }
    machine.domain.release(&mut path.memory, scratch);
    Some(())
}

fn search_sorted<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let array = array(host, path, [call[1], call[2], call[3]]);
    let request = Request::read(array.start, array.size);
    host.unless_empty(path, array.size, &mut |machine, path| {
        machine.access(path, request, &mut |_, _, _| Some(Vec::new())).map(drop)
    })?;
    host.repeat(path, &mut |host, path| {
        let element = any_element(host, path, array)?;
        call_comparator(host, path, call[4], [call[0].value, element])
    });
    let found = host.perhaps();
    host.either(path, found, |host, path, found| if found { any_element(host, path, array) } else { Some(host.null()) })
}
