//! Concrete execution: objects are arrays of bytes at plain addresses.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::program::{Amount, INDICES, Label, Place, Program, Source, Statement, Test};
use crate::laf::{Op, Word};
use crate::memory::Contents;

pub const ALIGNMENT: u64 = 8;
/// How many statements one execution may run.
const STEPS: usize = 400;

/// What made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Global(usize),
    Site(Label),
}

/// Why both executions leave a statement out. Stopping at each would leave little of a random program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Skip {
    /// The domain finds that it may go through a plain number.
    Stray,
    /// The domain finds that it always fails. It is still tried here, to check that.
    Failing,
}

/// The contents of a register.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub number: Word,
    pub undefined: u128,
    /// The object from whose address it was derived.
    pub object: Option<usize>,
}

#[derive(Clone, Copy)]
struct Byte {
    number: u8,
    undefined: u8,
    object: Option<u16>,
}

pub struct Object {
    pub origin: Origin,
    pub address: u64,
    pub alive: bool,
    bytes: Vec<Byte>,
}

impl Object {
    /// The offset of an access, if it lies within the object.
    pub fn offset_of(&self, address: u128, length: u64) -> Option<usize> {
        let offset = address.checked_sub(self.address.into())?;
        (offset + u128::from(length) <= self.bytes.len() as u128).then_some(offset as usize)
    }
}

pub struct Machine<'a> {
    program: &'a Program,
    rng: &'a mut Rng,
    skipped: FxHashMap<Label, Skip>,
    steps: usize,
    pub registers: Vec<Datum>,
    pub objects: Vec<Object>,
}

type Observer<'a> = dyn FnMut(&Statement, &Machine) + 'a;

/// Runs on random inputs, and shows the state after each statement.
pub fn run(program: &Program, skipped: &[(Label, Skip)], rng: &mut Rng, observe: &mut Observer) {
    let skipped = skipped.iter().copied().collect();
    let mut machine = Machine { program, rng, skipped, steps: STEPS, registers: Vec::new(), objects: Vec::new() };
    for (global, &(size, contents)) in program.globals.iter().enumerate() {
        machine.allocate(Origin::Global(global), size, contents).expect("the globals fit");
    }
    for (register, &size) in program.registers.iter().enumerate() {
        let datum = machine.evaluate(initial(register), size);
        machine.registers.push(datum);
    }
    machine.block(&program.body, observe);
}

pub fn initial(register: usize) -> Source {
    match register.checked_sub(INDICES) {
        None => Source::Between(0, [5, 9999, 9999][register]),
        Some(0 | 1) => Source::Global(0),
        Some(_) => Source::Between(1, 5),
    }
}

impl Machine<'_> {
    fn allocate(&mut self, origin: Origin, size: u64, contents: Contents) -> Option<Datum> {
        let end = self.objects.last().map_or(4096, |last| last.address + last.bytes.len() as u64);
        let address = end.next_multiple_of(ALIGNMENT) + ALIGNMENT * self.rng.choice([0, 0, 1, 33]).unwrap();
        let byte = |_| match contents {
            Contents::Zero => Byte { number: 0, undefined: 0, object: None },
            Contents::Unknown => Byte { number: self.rng.u8(..), undefined: 0, object: None },
            Contents::Uninitialized => Byte { number: 0xaa, undefined: 0xff, object: None },
        };
        self.objects.push(Object { origin, address, alive: true, bytes: (0..size).map(byte).collect() });
        (address + size < 60_000).then(|| self.pointer_to(self.objects.len() - 1))
    }

    fn pointer_to(&self, object: usize) -> Datum {
        let number = Word::new(8 * self.program.pointer_size, self.objects[object].address.into());
        Datum { number, undefined: 0, object: Some(object) }
    }

    fn evaluate(&mut self, source: Source, size: u8) -> Datum {
        let all = Word::mask(8 * size);
        let (number, undefined) = match source {
            Source::Register(register) => return self.registers[register],
            Source::Global(global) => return self.pointer_to(global),
            Source::Constant(number) => (number, 0),
            Source::Between(least, most) => {
                let near = self.rng.choice([3, 12, most]).unwrap();
                (self.rng.u128(least..=most.min(least.saturating_add(near)).min(all)), 0)
            }
            Source::Uninitialized => (self.rng.u128(..), all),
            Source::BitField(number) => (number, all & !7),
        };
        Datum { number: Word::new(8 * size, number), undefined, object: None }
    }

    fn amount(&self, amount: Amount) -> u64 {
        amount.first + amount.stride * (self.registers[amount.index].number.unsigned() as u64 % amount.count)
    }

    fn defined(&mut self, source: Source, size: u8) -> Option<Datum> {
        Some(self.evaluate(source, size)).filter(|datum| datum.undefined == 0)
    }

    fn bytes(&mut self, Place(base, offset): Place, length: u64) -> Option<&mut [Byte]> {
        let pointer = self.defined(base, self.program.pointer_size)?;
        let address = Word::new(pointer.number.width(), pointer.number.unsigned() + u128::from(self.amount(offset)));
        let object = Some(&mut self.objects[pointer.object?]).filter(|object| object.alive)?;
        let offset = object.offset_of(address.unsigned(), length)?;
        Some(&mut object.bytes[offset..][..length as usize])
    }

    fn split(&self, datum: Datum) -> Vec<Byte> {
        let byte = |index: u8| Byte {
            number: (datum.number.unsigned() >> (8 * index)) as u8,
            undefined: (datum.undefined >> (8 * index)) as u8,
            object: datum.object.map(|object| object as u16),
        };
        let indices = 0..datum.number.width() / 8;
        if self.program.big_endian { indices.rev().map(byte).collect() } else { indices.map(byte).collect() }
    }

    fn assemble(&self, mut bytes: Vec<Byte>) -> Datum {
        if !self.program.big_endian {
            bytes.reverse();
        }
        let gather = |part: fn(&Byte) -> u8| bytes.iter().fold(0, |high, byte| high << 8 | u128::from(part(byte)));
        let object = bytes[0].object.filter(|_| bytes.iter().all(|byte| byte.object == bytes[0].object));
        Datum {
            number: Word::new(8 * bytes.len() as u8, gather(|byte| byte.number)),
            undefined: gather(|byte| byte.undefined),
            object: object.map(usize::from),
        }
    }

    fn holds(&mut self, Test(op, register, other): Test) -> Option<bool> {
        let size = self.program.registers[register];
        let (left, right) = (self.defined(Source::Register(register), size)?, self.defined(other, size)?);
        Some(!op.apply_to_words(left.number, right.number)?.is_zero())
    }

    fn block(&mut self, block: &[Statement], observe: &mut Observer) -> Option<()> {
        for statement in block {
            self.steps = self.steps.checked_sub(1)?;
            let skip = self.skipped.get(&(statement as Label)).copied();
            if skip != Some(Skip::Stray) && self.statement(statement, observe).is_some() {
                observe(statement, self);
            } else if skip.is_none() {
                return None;
            }
        }
        Some(())
    }

    fn statement(&mut self, statement: &Statement, observe: &mut Observer) -> Option<()> {
        let sizes = &self.program.registers;
        match *statement {
            Statement::Set(register, source) => self.registers[register] = self.evaluate(source, sizes[register]),
            Statement::Apply(register, op, constant) => {
                let old = self.defined(Source::Register(register), sizes[register])?;
                let number = Op::apply_to_words(op, old.number, Word::new(old.number.width(), constant))?;
                self.registers[register] = Datum { number, ..old };
            }
            Statement::Load(register, place) => {
                let bytes = self.bytes(place, sizes[register].into())?.to_vec();
                self.registers[register] = self.assemble(bytes);
            }
            Statement::Store(place, register) => {
                let bytes = self.split(self.registers[register]);
                self.bytes(place, bytes.len() as u64)?.copy_from_slice(&bytes);
            }
            Statement::Fill(place, register, length) => {
                let byte = self.split(self.registers[register])[0];
                self.bytes(place, self.amount(length))?.fill(byte);
            }
            Statement::Copy(to, from, length) => {
                let bytes = self.bytes(from, self.amount(length))?.to_vec();
                self.bytes(to, self.amount(length))?.copy_from_slice(&bytes);
            }
            Statement::Allocate(register, size, contents) => {
                self.registers[register] = self.allocate(Origin::Site(statement), self.amount(size), contents)?;
            }
            Statement::Release(register) => {
                self.bytes(Place(Source::Register(register), Amount::exactly(0)), 1)?;
                let object = &mut self.objects[self.registers[register].object?];
                object.alive = matches!(object.origin, Origin::Global(_));
            }
            Statement::If(test, ref arms) => {
                let side = usize::from(!self.holds(test)?);
                self.block(&arms[side], observe)?;
            }
            Statement::Loop(test, ref blocks) => loop {
                self.steps = self.steps.checked_sub(1)?;
                self.block(&blocks[0], observe)?;
                if !self.holds(test)? {
                    break;
                }
                self.block(&blocks[1], observe)?;
            },
        }
        Some(())
    }
}
