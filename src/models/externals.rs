//! Code that the analysis cannot see: functions with no body.
//!
//! Such a function returns anything, may write all that its arguments reach, and may store the address of any of that in
//! any other part. It may call the functions that it finds there and jump to a `jmp_buf`, and so may any later call of
//! such a function. That it does nothing else is an assumption, which the report lists.

use super::host::Host;
use super::variables::forget_errno;
use crate::domains::Domain;
use crate::ir::{CKind, FunctionId, Passing, Type};
use crate::machine::{Cases, Machine, Passed, Path, forget_registers_behind, note_callback, residents_behind};
use crate::memory::{Leaves, Provenance, RegionId, Scalar, Writes};

const KEEPS_CONST: &str =
    "with --library, a callback neither changes nor keeps what it gets only as a pointer to `const`";

/// The ways by which unknown code gets at objects.
#[derive(Default)]
struct Roots {
    written: Vec<Scalar>,
    /// It only reads the objects that these point to, but may write through the pointers in them.
    read: Vec<Scalar>,
    strays: Vec<Scalar>,
}

pub fn call_unknown_code<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    call(host, path, arguments, &[], results)
}

/// Calls a function that the caller of a library has provided. It keeps to the `const` in its declared type.
pub fn call_provided<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    function: RegionId,
    arguments: &[Passed],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let types = &host.program.declarations;
    let declared = host.object(function).and_then(|object| host.library.callback_types.get(&object));
    let only_reads = match declared.map(|&ty| &types[ty].kind) {
        Some(CKind::Function { only_reads }) => &only_reads[..],
        _ => &[],
    };
    if only_reads.contains(&true) {
        host.ledger.assume("library-arguments", "const", KEEPS_CONST);
    }
    call(host, path, arguments, only_reads, results)
}

fn call<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    arguments: &[Passed],
    only_reads: &[bool],
    results: &[Type],
) -> Option<Vec<Scalar>> {
    let kept = host.retained.callbacks.iter().copied().filter(|_| !host.retained.is_calling_back).collect();
    let reached = run(host, path, arguments, only_reads, kept)?;
    let given = host.callbacks_among(reached.iter().copied());
    host.retained.callbacks.extend(given);
    let tokens = reached.iter().filter(|&&region| host.is_jump_token(region));
    let tokens: Vec<u32> = tokens.map(|&token| host.domain.info(token).origin).collect();
    host.retained.jump_tokens.extend(tokens);
    for token in if host.retained.jump_tokens.is_empty() { Vec::new() } else { host.domain.exposed_regions() } {
        let is_kept = host.is_jump_token(token) && host.retained.jump_tokens.contains(&host.domain.info(token).origin);
        if is_kept && path.memory.version(token).is_some() {
            host.may_jump_to(path, token)?;
        }
    }
    let provenance = if results.is_empty() { Provenance::NONE } else { host.domain.addresses_of(reached) };
    Some(unknown_results(host, results, provenance))
}

/// One that is wide enough may be any of these addresses, as a handle or a bus address is.
pub fn unknown_results<D: Domain>(machine: &mut Machine<'_, D>, types: &[Type], provenance: Provenance) -> Vec<Scalar> {
    let results = machine.typed_results(Vec::new(), types);
    let width = machine.domain.pointer_width.min(32);
    let has_room = |ty: &Type| matches!(*ty, Type::Pointer) || matches!(*ty, Type::Int(own) if own >= width);
    for (result, _) in results.iter().zip(types).filter(|(_, ty)| has_room(ty)) {
        machine.domain.add_provenance(result.bits, provenance);
    }
    results
}

/// It may call `callbacks` as well as those that it finds. Returns all that it can reach.
pub fn run_unknown_code<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    arguments: &[Passed],
    callbacks: Vec<FunctionId>,
) -> Option<Vec<RegionId>> {
    run(host, path, arguments, &[], callbacks)
}

/// `only_reads` is for the first arguments, not counting the address of a result.
fn run<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    arguments: &[Passed],
    only_reads: &[bool],
    mut callbacks: Vec<FunctionId>,
) -> Option<Vec<RegionId>> {
    host.before_unknown_code(path);
    let (mut roots, mut returned, mut only_reads) = (Roots::default(), Vec::new(), only_reads.iter());
    for &argument in arguments {
        if let Passing::Result { size } = argument.passing {
            host.scramble(path, argument, size)?;
            returned.extend(host.domain.targets(path.at, argument.value.base));
            continue;
        }
        let Scalar { base, bits, .. } = argument.value;
        let is_stray = host.domain.targets(path.at, base).contains(&RegionId::NUMBER) && !bits.is_constant();
        if is_stray && argument.ty == Type::Pointer {
            roots.strays = host.domain.stray_targets();
        }
        let is_read = only_reads.next() == Some(&true);
        if is_read { &mut roots.read } else { &mut roots.written }.push(argument.value);
        if argument.ty == Type::Pointer {
            roots.written.extend(residents_behind(host, path, argument.value));
            forget_registers_behind(host, path, argument.value);
        }
    }
    let mut reached = clobber_all(host, path, &roots)?;
    forget_errno(host, path);
    let written = reached.len();
    for region in objects_at(host, path, &roots.read) {
        reached.extend((!reached.contains(&region)).then_some(region));
    }
    host.domain.expose(reached[written..].iter().copied());
    link_all(host, &reached[..written], &reached, &returned);
    callbacks.extend(host.callbacks_among(reached.iter().copied()));
    callbacks.sort_unstable();
    callbacks.dedup();
    if !callbacks.is_empty() {
        let was_calling_back = std::mem::replace(&mut host.retained.is_calling_back, true);
        host.repeat(path, &mut |host, path| {
            host.any_case(path, callbacks.len(), &mut |host, path, case| call_back(host, path, callbacks[case]))?;
            clobber_all(host, path, &roots)?;
            forget_errno(host, path);
            for &region in &reached {
                host.domain.clobber(path.at, &mut path.memory, region, Leaves::ThoseThatWere);
            }
            Some(())
        });
        host.retained.is_calling_back = was_calling_back;
        // The loop has lost which of several objects was left initialised.
        clobber_all(host, path, &roots)?;
    }
    Some(reached)
}

fn objects_at<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointers: &[Scalar]) -> Vec<RegionId> {
    let targets = pointers.iter().flat_map(|pointer| machine.domain.targets(path.at, pointer.base));
    targets.filter(|region| !region.is_absolute()).collect()
}

/// Any of the `written` objects may now point to any other, and a struct that was `returned` to any that was reached.
fn link_all<D: Domain>(
    machine: &mut Machine<'_, D>,
    written: &[RegionId],
    reached: &[RegionId],
    returned: &[RegionId],
) {
    if written.len() + returned.len() > 1 {
        let addresses = machine.domain.addresses_of(written.iter().copied());
        written.iter().for_each(|&region| machine.domain.link(region, addresses));
    }
    for &region in returned {
        let addresses = machine.domain.addresses_of(reached.iter().copied());
        machine.domain.link(region, addresses);
    }
}

/// Gives unknown contents to all that may be written by way of the roots, and returns it. Only what a root does reach
/// is left initialised, so a root with several targets is taken case by case.
fn clobber_all<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    Roots { written: roots, read, strays }: &Roots,
) -> Option<Vec<RegionId>> {
    let before = path.memory.clone();
    let (only_read, mut starts) = (objects_at(machine, path, read), [&strays[..], roots].concat());
    starts.extend(read.iter().map(|&pointer| Scalar { base: Scalar::NUMBER, ..pointer }));
    only_read.iter().for_each(|&region| starts.extend(machine.domain.held_from(&before, region, 0)));
    let reached = machine.domain.reachable(path.at, &before, &starts);
    let [mut sure, beyond] = [roots, read]
        .map(|roots| machine.domain.surely_reachable(path.at, &before, roots.iter().map(|root| root.base).collect()));
    sure.extend(beyond.into_iter().filter(|region| !only_read.contains(region)));
    machine.domain.expose(reached.iter().copied());
    let mut doubtful = Vec::new();
    for &region in &reached {
        let is_doubtful = !sure.contains(&region) && machine.domain.may_hold_uninitialized(path.at, &before, region);
        doubtful.extend(is_doubtful.then_some(region));
        let leaves = if is_doubtful { Leaves::ThoseThatWere } else { Leaves::All };
        machine.domain.clobber(path.at, &mut path.memory, region, leaves);
        machine.note_clobber(region);
    }
    for root in roots {
        if doubtful.is_empty() || machine.domain.targets(path.at, root.base).len() < 2 {
            continue;
        }
        machine.for_each_target(path, root.base, &mut |machine, path, target| {
            let sure = machine.domain.surely_reachable(path.at, &before, vec![target.term()]);
            for region in sure.into_iter().filter(|region| doubtful.contains(region)) {
                machine.domain.clobber(path.at, &mut path.memory, region, Leaves::All);
            }
            Some(Vec::new())
        })?;
    }
    Some(reached)
}

fn call_back<D: Domain>(host: &mut dyn Host<'_, D>, path: &mut Path, callback: FunctionId) -> Option<Vec<Scalar>> {
    let signature = &host.program[callback].signature;
    note_callback(host, callback);
    let arguments = host.unknown_arguments(&signature.parameters);
    let results = host.call_function(path, callback, &arguments, &signature.results)?;
    clobber_all(host, path, &Roots { written: results, ..Roots::default() })?;
    Some(Vec::new())
}
