//! The memory domain against a concrete model of bytes.

mod analysis;
mod examples;
mod generator;
mod model;
mod program;

use std::panic::catch_unwind;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::analysis::{Analysis, Claim};
use self::model::{Datum, Object};
use self::program::{Label, Program, smaller};
use super::RegionId;
use crate::domains::tests::{full, seeds};
use crate::domains::{Domain, stack};
use crate::laf::{Constant, Word};

const EXECUTIONS: usize = 30;

impl<D: Domain> Analysis<'_, D> {
    fn may_name(&self, region: RegionId, object: &Object) -> bool {
        match region {
            RegionId::DEAD => !object.alive,
            _ => !region.is_absolute() && self.origins[self.domain.info(region).origin as usize].0 == object.origin,
        }
    }

    fn covers(&self, claim: &Claim, datum: Datum, objects: &[Object]) -> bool {
        let (width, number) = (datum.number.width(), datum.number.unsigned());
        let has = |value: &crate::values::Value, bits| value.contains(&Constant::Bits(Word::new(width, bits)));
        if !has(&claim.undefined, datum.undefined) {
            return false;
        }
        if datum.undefined != 0 {
            let Some(bits) = claim.bits.as_bits() else { return false };
            let wrong = (bits.known_ones() & !number | bits.known_zeros() & number) & !datum.undefined;
            return wrong == 0 || claim.targets.iter().any(|region| !region.is_absolute());
        }
        // A pointer may become a plain number only if a stray access is then allowed to reach its object.
        let pointee = datum.object.map(|object| &objects[object]);
        let pointee = pointee.filter(|object| object.alive && object.offset_of(number, 0).is_some());
        let exposed = |object| self.domain.exposed().iter().any(|&region| self.may_name(region, object));
        claim.targets.iter().any(|&region| match region {
            RegionId::NULL => number == 0 && has(&claim.bits, 0),
            RegionId::NUMBER => has(&claim.bits, number) && pointee.is_none_or(exposed),
            _ => objects.iter().any(|object| {
                self.may_name(region, object) && has(&claim.bits, number.wrapping_sub(object.address.into()))
            }),
        })
    }
}

/// The first register, after any statement of some executions, that is not within its abstraction.
fn uncovered(program: &Program) -> Option<String> {
    let analysis = Analysis::of(stack(program.limit), program);
    let claims: FxHashMap<_, _> = analysis.claims.iter().map(|(label, claims)| (*label, claims)).collect();
    let (mut rng, mut found) = (Rng::with_seed(0), None);
    for _ in 0..EXECUTIONS {
        model::run(program, &analysis.skipped, &mut rng, &mut |statement, machine| {
            let Some(claims) = claims.get(&(statement as Label)) else {
                found.get_or_insert_with(|| format!("{statement:?} is taken for dead"));
                return;
            };
            for (register, (claim, &datum)) in claims.iter().zip(&machine.registers).enumerate() {
                if found.is_none() && !analysis.covers(claim, datum, &machine.objects) {
                    let Claim { targets, bits, undefined } = claim;
                    found = Some(format!(
                        "after {statement:?}, register {register} holds {datum:?}, \
                         not {targets:?} + {bits} with {undefined} uninitialised"
                    ));
                }
            }
        });
    }
    found
}

fn failure(program: &Program) -> Option<String> {
    catch_unwind(|| uncovered(program)).unwrap_or_else(|_| Some("the domain panicked".to_owned()))
}

/// Drops statements for as long as the program still fails.
fn shrink(mut program: Program, mut cause: String) -> (Program, String) {
    loop {
        let mut candidates = smaller(&program.body).into_iter().map(|body| Program { body, ..program.clone() });
        match candidates.find_map(|candidate| Some((failure(&candidate)?, candidate))) {
            Some(shrunk) => (cause, program) = shrunk,
            None => return (program, cause),
        }
    }
}

#[test]
fn every_concrete_result_lies_within_its_abstraction() {
    for seed in seeds(2000) {
        let program = Program::random(&mut Rng::with_seed(seed));
        if let Some(cause) = failure(&program) {
            let (program, cause) = shrink(program, cause);
            panic!("seed {seed}: {cause}\n{program}");
        }
    }
}

/// An execution that stops at its first statements checks nothing.
#[test]
fn most_random_programs_can_run_to_their_end() {
    let mut rng = Rng::with_seed(0);
    let ends = |_: &u32| {
        let program = Program::random(&mut rng);
        let (skipped, mut ended) = (Analysis::of(full(), &program).skipped, false);
        for _ in 0..EXECUTIONS {
            model::run(&program, &skipped, &mut rng, &mut |statement, _| {
                ended |= program.body.iter().rev().take(8).any(|last| std::ptr::eq(statement, last));
            });
        }
        ended
    };
    let ended = (0..200).filter(ends).count();
    assert!(ended > 100, "{ended}");
}
