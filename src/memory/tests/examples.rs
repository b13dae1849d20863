//! Cases that random programs rarely hit, and what the domain must know exactly.

use super::analysis::{Analysis, Claim};
use super::program::Source::{Between, Constant, Global, Register, Uninitialized};
use super::program::Statement::{Allocate, Apply, Copy, Fill, If, Load, Loop, Release, Set, Store};
use super::program::{Amount, BYTE, POINTERS, Place, Program, Statement, Test};
use super::uncovered;
use crate::domains::Limit;
use crate::domains::tests::full;
use crate::laf::Op;
use crate::memory::{Contents, RegionId};

const INDEX: usize = 1;
const COUNTER: usize = 2;
const NEWEST: usize = POINTERS[0];
const OLDER: usize = POINTERS[1];
const HALF: usize = BYTE + 1;
const WORD: usize = BYTE + 2;

fn program(size: u64, body: &[Statement]) -> Program {
    Program {
        pointer_size: 4,
        big_endian: false,
        limit: Limit::UNLIMITED,
        registers: vec![4, 4, 4, 4, 4, 1, 2, 4],
        globals: vec![(size, Contents::Zero)],
        body: body.to_vec(),
    }
}

/// What the domain says of a register at the end, once checked against concrete executions.
fn last_claim(program: &Program, register: usize) -> Claim {
    assert_eq!(uncovered(program), None);
    let (label, mut claims) = Analysis::of(full(), program).claims.pop().unwrap();
    assert!(std::ptr::eq(label, program.body.last().unwrap()));
    claims.swap_remove(register)
}

fn value(size: u64, body: &[Statement], register: usize) -> String {
    last_claim(&program(size, body), register).bits.to_string()
}

fn at(offset: u64) -> Place {
    Place(Global(0), Amount::exactly(offset))
}

fn any_of(count: u64, stride: u64) -> Place {
    Place(Global(0), Amount { first: 0, stride, count, index: INDEX })
}

fn field(pointer: usize, offset: u64) -> Place {
    Place(Register(pointer), Amount::exactly(offset))
}

fn repeat(times: u128, body: &[Statement]) -> [Statement; 2] {
    let round = [body, &[Apply(COUNTER, Op::Add, 1)]].concat();
    [Set(COUNTER, Constant(0)), Loop(Test(Op::Ult, COUNTER, Constant(times)), [Vec::new(), round])]
}

/// Four blocks, each with its number at 0 and the one before at 8. `each` is done to the newest.
fn list(each: &[Statement]) -> Vec<Statement> {
    let link = [
        Set(OLDER, Register(NEWEST)),
        Allocate(NEWEST, Amount::exactly(16), Contents::Zero),
        Store(field(NEWEST, 0), COUNTER),
        Store(field(NEWEST, 8), OLDER),
    ];
    [&[Set(NEWEST, Constant(0)), Set(OLDER, Constant(0))], &repeat(4, &[&link, each].concat())[..]].concat()
}

#[test]
fn part_of_a_word_follows_the_byte_order() {
    for (big_endian, expected) in [(false, 0x3344), (true, 0x1122)] {
        let body = [Set(WORD, Constant(0x1122_3344)), Store(at(4), WORD), Load(HALF, at(4))];
        let claim = last_claim(&Program { big_endian, ..program(16, &body) }, HALF);
        assert_eq!(claim.bits.to_string(), expected.to_string());
    }
}

#[test]
fn a_pointer_copied_byte_by_byte_keeps_its_region() {
    let mut body = vec![Apply(NEWEST, Op::Add, 4), Store(at(0), NEWEST)];
    body.extend((0..4).flat_map(|byte| [Load(BYTE, at(byte)), Store(at(8 + byte), BYTE)]));
    body.push(Load(OLDER, at(8)));
    let claim = last_claim(&program(16, &body), OLDER);
    assert!(matches!(claim.targets[..], [region] if !region.is_absolute()), "{claim:?}");
    assert_eq!(claim.bits.to_string(), "4");
}

#[test]
fn only_the_bytes_written_become_initialised() {
    let body =
        [Set(BYTE, Uninitialized), Fill(at(0), BYTE, Amount::exactly(16)), Store(at(5), HALF), Load(WORD, at(4))];
    assert_eq!(last_claim(&program(16, &body), WORD).undefined.to_string(), (0xff00_00ffu32 as i32).to_string());
}

#[test]
fn a_weak_update_of_one_field_leaves_the_others() {
    for count in [3, 20, 500] {
        let store = [Set(WORD, Constant(7)), Store(any_of(count, 8), WORD)];
        assert_eq!(value(4000, &[&store[..], &[Load(WORD, at(12))]].concat(), WORD), "0");
        assert_eq!(value(4000, &[&store[..], &[Load(WORD, at(8))]].concat(), WORD), "[0, 7] step 7");
        assert_eq!(value(4000, &[&store[..], &[Load(WORD, any_of(count, 8))]].concat(), WORD), "7");
    }
}

#[test]
fn a_read_across_the_fields_of_a_run_sees_each_of_them() {
    let from = |first, stride| Place(Global(0), Amount { first, stride, count: 100, index: INDEX });
    let body = [Set(WORD, Constant(7)), Store(from(4, 8), WORD), Load(WORD, from(8, 4))];
    assert_eq!(value(1000, &body, WORD), "[0, 7] step 7");
}

#[test]
fn a_test_on_one_element_of_a_run_says_nothing_of_the_next() {
    let mut body = vec![Set(WORD, Between(0, 9)), Store(any_of(200, 4), WORD), Load(WORD, at(40))];
    let when_small = |load| If(Test(Op::Ult, WORD, Constant(1)), [vec![load], vec![Set(WORD, Constant(0))]]);
    body.push(when_small(Load(WORD, at(40))));
    assert_eq!(value(800, &body, WORD), "0");
    body[3] = when_small(Load(WORD, at(44)));
    assert_eq!(value(800, &body, WORD), "[0, 9]");
}

#[test]
fn an_overlapping_copy_reads_before_it_writes() {
    let body = [Set(WORD, Constant(5)), Store(at(0), WORD), Copy(at(4), at(0), Amount::exactly(8)), Load(WORD, at(8))];
    assert_eq!(value(16, &body, WORD), "0");
}

#[test]
fn a_summary_holds_what_every_older_block_held() {
    let body = [list(&[]), vec![Load(OLDER, field(NEWEST, 8)), Load(WORD, field(OLDER, 0))]].concat();
    assert_eq!(value(16, &body, WORD), "[0, 3]");
}

#[test]
fn a_store_to_one_block_of_a_summary_is_weak() {
    let rest = vec![Set(WORD, Constant(4)), Store(field(NEWEST, 0), WORD), Load(WORD, field(OLDER, 0))];
    assert_eq!(value(16, &[list(&[]), rest].concat(), WORD), "[0, 4]");
}

#[test]
fn two_pointers_into_a_summary_may_differ() {
    let same = If(Test(Op::Eq, NEWEST, Register(OLDER)), [1, 0].map(|flag| vec![Set(WORD, Constant(flag))]));
    let rest = vec![Load(WORD, field(NEWEST, 0)), Load(WORD, field(OLDER, 0)), same];
    assert_eq!(value(16, &[list(&[]), rest].concat(), WORD), "[0, 1]");
}

#[test]
fn a_block_that_an_earlier_round_may_have_released_may_be_dead() {
    let may_be_dead = |each| last_claim(&program(16, &list(each)), NEWEST).targets.contains(&RegionId::DEAD);
    let sometimes = [If(Test(Op::Ult, INDEX, Constant(2)), [vec![Release(NEWEST)], Vec::new()])];
    assert!(may_be_dead(&sometimes));
    assert!(!may_be_dead(&[]));
}

#[test]
fn a_megabyte_takes_no_more_terms_than_a_kilobyte() {
    let [small, large] = [1 << 10, 1 << 20].map(|size: u64| {
        let element = |index| Place(Global(0), Amount { first: 0, stride: 4, count: size / 8, index });
        let filling = repeat((size / 8).into(), &[Store(element(COUNTER), WORD)]);
        let rest = [Copy(at(size / 2), at(0), Amount::exactly(size / 2)), Load(WORD, at(size - 8))];
        let program = program(size, &[&filling[..], &rest].concat());
        let analysis = Analysis::of(full(), &program);
        assert_eq!(analysis.claims.last().unwrap().1[WORD].bits.to_string(), "[0, 5]");
        analysis.domain.below.terms().ever_defined()
    });
    assert!(large <= small, "{large} terms against {small}");
}

#[test]
fn vacant_bytes_in_nested_loops_keep_no_term_of_an_undone_round() {
    let length = Amount { first: 0, stride: 4, count: 3, index: COUNTER };
    let round = vec![
        Copy(field(NEWEST, 0), field(NEWEST, 0), length),
        Set(NEWEST, Register(OLDER)),
        Allocate(OLDER, Amount::exactly(16), Contents::Unknown),
    ];
    let inner = Loop(Test(Op::Ult, INDEX, Between(0, 9)), [Vec::new(), round]);
    assert_eq!(
        uncovered(&Program { pointer_size: 2, registers: vec![2; 5], ..program(16, &repeat(4, &[inner])) }),
        None
    );
}

#[test]
fn a_long_buffer_that_is_shifted_in_each_round_settles_with_its_range() {
    for (to, from, newest) in [(4, 0, 0), (0, 4, 7996)] {
        let shift =
            [Copy(at(to), at(from), Amount::exactly(7996)), Set(WORD, Between(0, 1000)), Store(at(newest), WORD)];
        let body = [&repeat(50, &shift)[..], &[Load(WORD, any_of(2000, 4))]].concat();
        assert_eq!(value(8000, &body, WORD), "[0, 1000]");
    }
}

#[test]
fn a_null_that_may_be_uninitialised_stays_so_in_a_summary() {
    let size = Amount { first: 16, stride: 8, count: 3, index: INDEX };
    let replace = vec![Set(NEWEST, Register(OLDER)), Allocate(OLDER, size, Contents::Uninitialized)];
    let round = vec![
        Set(OLDER, Register(NEWEST)),
        Allocate(NEWEST, Amount::exactly(16), Contents::Zero),
        If(Test(Op::Eq, 0, Between(0, 9)), [Vec::new(), replace]),
        Store(Place(Register(OLDER), Amount { first: 0, stride: 4, count: 2, index: 0 }), NEWEST),
        Apply(COUNTER, Op::Add, 1),
    ];
    let rounds = Loop(Test(Op::Ult, COUNTER, Constant(4)), [Vec::new(), round]);
    let body = [Set(NEWEST, Constant(0)), rounds, Load(NEWEST, field(OLDER, 4))];
    assert_eq!(last_claim(&program(16, &body), NEWEST).undefined.to_string(), "[-1, 0]");
}
