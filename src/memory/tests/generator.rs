//! Random programs. Each keeps to a few widths, places and kinds of statement, so that its accesses meet.

use fastrand::Rng;

use super::program::{Amount, BYTE, INDICES, POINTERS, Place, Program, Source, Statement, Test};
use crate::domains::Limit;
use crate::laf::Op;
use crate::memory::Contents;

/// Every object has at least this many bytes.
const SMALLEST: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Branch,
    Loop,
    Store,
    Load,
    Compare,
    Fill,
    Copy,
    Index,
    Apply,
    StorePointer,
    LoadPointer,
    Allocate,
    Release,
}

impl Program {
    pub fn random(rng: &mut Rng) -> Program {
        use Kind::*;
        let pointer_size = rng.choice([2, 4, 8]).unwrap();
        let mut registers = vec![pointer_size; BYTE];
        registers.extend([1, 1]);
        registers.extend((0..rng.u8(1..=3)).flat_map(|_| [rng.choice([2, 2, 4, 4, 4, 8, 8, 3, 16]).unwrap(); 2]));
        let globals = (0..rng.choice([1, 1, 2, 3]).unwrap())
            .map(|_| (rng.choice([SMALLEST, 24, 37, 64, 64, 400, 400, 1500, 9000]).unwrap(), contents(rng)))
            .collect();
        let limit = if rng.u8(..4) == 0 { Limit(rng.u32(..=2)) } else { Limit::UNLIMITED };
        let program = Program { pointer_size, big_endian: rng.bool(), limit, registers, globals, body: Vec::new() };
        let mut kinds = vec![Branch, Loop, Store, Store, Compare, Fill, Copy, Index, Apply, StorePointer, LoadPointer];
        kinds.retain(|_| rng.u8(..3) > 0);
        kinds.extend([Store, Load]);
        let uses_heap = rng.u8(..3) == 0;
        if uses_heap {
            kinds.retain(|kind| !matches!(kind, StorePointer | Apply) || rng.bool());
            kinds.extend([Loop, Allocate, Compare, LoadPointer, LoadPointer, Release]);
        }
        let mut generator = Generator { rng, program: &program, kinds, places: Vec::new(), links: Vec::new() };
        let mut body = if uses_heap { generator.list() } else { generator.block(2) };
        body.extend(generator.block(2));
        body.extend(generator.sweep());
        Program { body, ..program }
    }
}

fn contents(rng: &mut Rng) -> Contents {
    rng.choice([Contents::Zero, Contents::Zero, Contents::Zero, Contents::Unknown, Contents::Uninitialized]).unwrap()
}

struct Generator<'a> {
    rng: &'a mut Rng,
    program: &'a Program,
    kinds: Vec<Kind>,
    /// Earlier places and the room that they have. Later accesses go back to them, or they would rarely overlap.
    places: Vec<(Place, u64)>,
    /// The places to which a pointer has been stored.
    links: Vec<Place>,
}

impl Generator<'_> {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn block(&mut self, depth: u8) -> Vec<Statement> {
        (0..self.rng.u8(depth..=3 + depth)).flat_map(|_| self.statements(depth)).collect()
    }

    fn statements(&mut self, depth: u8) -> Vec<Statement> {
        let (register, pointer) = (self.data(), self.one_of(&POINTERS));
        match *self.rng.choice(&self.kinds).unwrap() {
            Kind::Branch if depth > 0 => vec![Statement::If(self.test(), [0, 1].map(|_| self.block(depth - 1)))],
            Kind::Loop if depth > 0 => {
                let counter = usize::from(depth);
                let mut blocks = [if self.rng.bool() { self.block(0) } else { Vec::new() }, self.block(depth - 1)];
                blocks[1].push(Statement::Apply(counter, Op::Add, 1));
                let test = match self.rng.u8(..8) {
                    0 => self.test(),
                    1 => Test(Op::Ult, counter, Source::Between(0, 9)),
                    _ => Test(Op::Ult, counter, Source::Constant(self.one_of(&[2, 3, 3, 5, 12]))),
                };
                vec![Statement::Set(counter, Source::Constant(0)), Statement::Loop(test, blocks)]
            }
            Kind::Store | Kind::Branch | Kind::Loop => {
                let store = Statement::Store(self.place(self.program.registers[register].into()), register);
                if self.rng.u8(..4) == 0 { vec![store] } else { vec![Statement::Set(register, self.number()), store] }
            }
            Kind::Load => vec![self.load()],
            Kind::Compare => self.comparison(register),
            Kind::Fill => {
                let length = self.length();
                vec![Statement::Set(BYTE, self.number()), Statement::Fill(self.place(length.most()), BYTE, length)]
            }
            Kind::Copy => {
                let length = self.length();
                vec![Statement::Copy(self.place(length.most()), self.place(length.most()), length)]
            }
            Kind::Index => vec![Statement::Set(0, Source::Between(0, self.one_of(&[1, 3, 9, 9999])))],
            Kind::Apply => {
                let op = self.one_of(&[Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor, Op::Mul]);
                vec![Statement::Apply(self.one_of(&[register, pointer]), op, self.one_of(&[1, 3, 4, 8, !3, !15]))]
            }
            Kind::StorePointer => {
                let (source, place) = (self.address(), self.place(self.program.pointer_size.into()));
                self.links.push(place);
                vec![Statement::Set(pointer, source), Statement::Store(place, pointer)]
            }
            Kind::LoadPointer => match self.rng.choice(&self.links) {
                Some(&link) => vec![Statement::Load(pointer, link)],
                None => vec![Statement::Set(pointer, self.address())],
            },
            Kind::Allocate => self.allocation(pointer),
            Kind::Release => {
                let release = vec![Statement::Release(pointer)];
                if self.rng.bool() { release } else { vec![Statement::If(self.test(), [release, Vec::new()])] }
            }
        }
    }

    /// Two loads, a test, and the same loads in each arm: what was learned must not spread to other bytes.
    fn comparison(&mut self, register: usize) -> Vec<Statement> {
        let size = self.program.registers[register];
        let twin = BYTE + ((register - BYTE) ^ 1);
        let loads = [register, twin].map(|register| Statement::Load(register, self.place(size.into()))).to_vec();
        let test = match self.rng.u8(..3) {
            0 => Test(self.one_of(&[Op::Eq, Op::Ult]), register, Source::Register(twin)),
            1 => Test(Op::Ult, register, Source::Constant(self.one_of(&[1, 3, 10]))),
            _ => self.test(),
        };
        let branch = Statement::If(test, [loads.clone(), loads.clone()]);
        [if self.rng.u8(..3) > 0 { loads } else { Vec::new() }, vec![branch]].concat()
    }

    /// A loop that builds a list, so that both pointers end up in one summary.
    fn list(&mut self) -> Vec<Statement> {
        let round = [self.allocation(POINTERS[0]), self.block(1), vec![Statement::Apply(2, Op::Add, 1)]].concat();
        let mut statements =
            [2, POINTERS[0], POINTERS[1]].map(|zeroed| Statement::Set(zeroed, Source::Constant(0))).to_vec();
        statements.push(Statement::Loop(Test(Op::Ult, 2, Source::Constant(4)), [Vec::new(), round]));
        statements
    }

    /// Loads from most places that the program used, at constant offsets.
    fn sweep(&mut self) -> Vec<Statement> {
        let exact = |load| match load {
            Statement::Load(register, Place(base, offset)) => Statement::Load(
                register,
                Place(base, Amount::exactly(offset.first + offset.stride * (offset.count / 2).min(2))),
            ),
            other => other,
        };
        (0..40).map(|count| if count % 8 == 0 { self.load() } else { exact(self.load()) }).collect()
    }

    /// A new block, often put at the head of a list.
    fn allocation(&mut self, pointer: usize) -> Vec<Statement> {
        let size = Amount { first: SMALLEST, stride: 8, count: self.one_of(&[1, 1, 3]), index: self.index() };
        let older = POINTERS[usize::from(pointer == POINTERS[0])];
        let mut statements = vec![
            Statement::Set(older, Source::Register(pointer)),
            Statement::Allocate(pointer, size, contents(self.rng)),
        ];
        if self.rng.u8(..4) > 0 {
            let next = |of| Place(Source::Register(of), Amount::exactly(8));
            statements.push(Statement::Store(next(pointer), older));
            self.links.extend(POINTERS.map(next));
        }
        statements
    }

    fn load(&mut self) -> Statement {
        if self.rng.u8(..6) == 0
            && let Some(&link) = self.rng.choice(&self.links)
        {
            return Statement::Load(self.one_of(&POINTERS), link);
        }
        let register = self.data();
        Statement::Load(register, self.place(self.program.registers[register].into()))
    }

    fn index(&mut self) -> usize {
        self.rng.usize(..INDICES)
    }

    fn data(&mut self) -> usize {
        self.rng.usize(BYTE..self.program.registers.len())
    }

    fn address(&mut self) -> Source {
        match self.rng.u8(..5) {
            0 => Source::Constant(0),
            1 => Source::Global(self.rng.usize(..self.program.globals.len())),
            2 | 3 if !self.kinds.contains(&Kind::Allocate) => Source::Global(0),
            _ => Source::Register(self.one_of(&POINTERS)),
        }
    }

    fn number(&mut self) -> Source {
        let (small, any) = (self.rng.u128(..20), self.rng.u128(..));
        match self.rng.u8(..20) {
            0..=4 => Source::Between(small, small + self.rng.u128(1..9)),
            5..=9 => Source::Constant(any),
            10 => Source::Between(0, u128::MAX),
            11 => Source::BitField(any),
            12 => Source::Uninitialized,
            13 | 14 => Source::Constant(0),
            _ => Source::Constant(small),
        }
    }

    fn test(&mut self) -> Test {
        let op = self.one_of(&[Op::Eq, Op::Ult]);
        let small = Source::Constant(self.one_of(&[0, 1, 2, 9]));
        match self.rng.u8(..4) {
            0 | 2 if self.kinds.contains(&Kind::LoadPointer) => Test(op, self.one_of(&POINTERS), self.address()),
            1 => Test(op, self.data(), self.one_of(&[small, Source::Between(0, 20)])),
            _ => Test(op, self.index(), self.one_of(&[small, Source::Between(0, 9)])),
        }
    }

    /// An amount of at most `most`, mostly in multiples of `unit`.
    fn amount(&mut self, most: u64, unit: u64) -> Amount {
        let unit = if self.rng.u8(..4) == 0 { 1 } else { unit };
        let first = self.one_of(&[0, 8, 8, 24, most]).min(most);
        let first = self.rng.u64(..=first) / unit * unit;
        let stride = self.one_of(&[unit, unit, unit, 2 * unit, 3 * unit, 8, 12]);
        let count = self.one_of(&[1, 1, 1, 1, 2, 3, 6, 11, 80, u64::MAX]).min((most - first) / stride + 1);
        Amount { first, stride, count, index: self.index() }
    }

    fn length(&mut self) -> Amount {
        let largest = self.program.globals.iter().map(|global| global.0).max().unwrap();
        let (most, unit) = (self.one_of(&[4, 8, SMALLEST, largest / 2, largest]), self.one_of(&[1, 1, 4, 8]));
        if self.rng.u8(..3) == 0 { Amount::exactly(most) } else { self.amount(most, unit) }
    }

    fn place(&mut self, size: u64) -> Place {
        let fitting: Vec<_> = self.places.iter().filter(|(place, room)| place.1.most() + size <= *room).collect();
        if !fitting.is_empty() && self.rng.u8(..4) > 0 {
            let (Place(mut base, offset), room) = *self.rng.choice(fitting).unwrap();
            if let Source::Register(_) = base {
                base = Source::Register(self.one_of(&POINTERS));
            }
            let early = offset.first + offset.stride * self.rng.u64(..offset.count.min(4));
            let nearby = (early + self.rng.u64(..8)).min(room - size);
            let instance = Amount::exactly(self.one_of(&[early, early, nearby, offset.most()]));
            return Place(base, if self.rng.bool() { offset } else { instance });
        }
        let globals = self.program.globals.iter().enumerate().filter(|(_, global)| global.0 >= size);
        let (global, &(room, _)) = self.rng.choice(globals.collect::<Vec<_>>()).unwrap();
        let indirect = size <= SMALLEST && self.rng.u8(..8) < if self.kinds.contains(&Kind::Allocate) { 7 } else { 1 };
        let (base, room) = match indirect {
            true => (Source::Register(self.one_of(&POINTERS)), size.max(8)),
            false => (Source::Global(global), room),
        };
        let place = Place(base, self.amount(room - size, size.clamp(1, 8)));
        self.places.push((place, room));
        place
    }
}
