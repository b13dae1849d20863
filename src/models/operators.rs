//! The default `new` and `delete` of C++. A block remembers which form made it.

use super::heap::{block_from, give_back, pointer_to};
use super::model::{Call, Model, NOTHING, model};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{HeapOperator, OUT_OF_MEMORY};
use crate::laf::{Op, Term};
use crate::machine::{Machine, Path};
use crate::memory::{Contents, Scalar};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    if name == OUT_OF_MEMORY {
        return model("", |machine, _, _| {
            assume_enough_memory(machine);
            None
        });
    }
    match HeapOperator::named(name)? {
        HeapOperator { is_delete: false, is_aligned: false, .. } => model("z*>p", new),
        HeapOperator { is_delete: false, .. } => model("zz*>p", new),
        HeapOperator { is_sized: true, .. } => model("pz*", delete),
        _ => model("p*", delete),
    }
}

fn assume_enough_memory<D: Domain>(machine: &mut Machine<'_, D>) {
    let message = "the heap has room for each `new`, unless it is `nothrow` or a handler catches `std::bad_alloc`";
    machine.ledger.assume("environment", "new", message);
}

fn new<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (operator, size) = (HeapOperator::named(call.name)?, machine.number_of(path, call[0]));
    let align = operator.is_aligned.then(|| machine.number_of(path, call[1]));
    let align = align.and_then(|align| machine.only_value(path.at, align)).filter(|align| align.is_power_of_two());
    if !operator.is_nothrow {
        // The compiler asks for all of memory if the length of an array is negative or its size overflows.
        let too_large = machine.size(machine.domain.largest_object() + 1);
        let fits = machine.domain.below.op(path.at, Op::Ult, size, too_large);
        machine.check(path, Kind::Assertion, fits, |machine: &mut Machine<D>, at, _| {
            format!("`new` is asked for {} bytes, and no object is that large", machine.show(at, None, size, false))
        })?;
        assume_enough_memory(machine);
    }
    let block = block_from(machine, path, operator.allocator, (size, align.unwrap_or(1)), Contents::Uninitialized);
    Some(if operator.is_nothrow { pointer_to(machine, path, block) } else { machine.domain.pointer(block.region, 0) })
}

fn delete<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let operator = HeapOperator::named(call.name)?;
    // A constant is the size of the pointer's type. Any other size is one that the library has kept.
    let stated = operator.is_sized.then(|| machine.number_of(path, call[1])).filter(|size| size.is_constant());
    give_back(machine, path, (call[0], operator.allocator), Term::TRUE, &mut |machine, path, region, size| {
        let Some((region, stated)) = region.zip(stated) else { return Some(()) };
        let is_whole = machine.domain.below.op(path.at, Op::Eq, size, stated);
        machine.check(path, Kind::InvalidFree, is_whole, |machine: &mut Machine<D>, at, _| {
            let [size, stated] = [size, stated].map(|bytes| machine.show(at, None, bytes, false));
            format!(
                "{} has {size} bytes, and is deleted as an object of {stated}; a base class needs a virtual destructor",
                machine.object_name(region)
            )
        })
    })?;
    Some(NOTHING)
}
