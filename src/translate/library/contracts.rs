//! Calls of a function that has no model, but a [`Contract`] that says what it does with each pointer.

use crate::domains::Domain;
use crate::ir::contracts::{Contract, Extent, Pointee, Usage};
use crate::ir::{FunctionId, Type};
use crate::laf::{Op, Signedness, Term};
use crate::memory::Scalar;
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::{BYTEWISE, Request};
use crate::translate::calls::Passed;
use crate::translate::state::Path;

impl<D: Domain> Translator<'_, D> {
    pub(super) fn call_by_contract(
        &mut self,
        path: &mut Path,
        (id, contract): (FunctionId, &Contract),
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        if contract.is_partial && arguments.iter().any(|argument| argument.ty == Type::Pointer) {
            self.incomplete(path.at, &format!("what `{}` does with its pointers", self.program[id].name));
        }
        let pointees =
            || arguments.iter().zip(&contract.parameters).filter_map(|(&it, pointee)| Some((it, (*pointee)?)));
        let (count, result) =
            contract.counts_up_to.map(|most| self.any_transfer(path, arguments[most], results)).unzip();
        for (pointer, pointee) in pointees() {
            let check = |this: &mut Self, path: &mut Path| this.use_pointee(path, (pointer, pointee), arguments, count);
            if pointee.may_be_null { self.unless_null(path, pointer, check) } else { check(self, path) }?;
        }
        self.pass_survived_checks();
        let is_described =
            |place: usize| contract.parameters.get(place).copied().flatten().is_some_and(|it| !it.is_followed());
        let others: Vec<Passed> =
            arguments.iter().enumerate().filter(|it| !is_described(it.0)).map(|it| *it.1).collect();
        let values = match others.iter().any(|other| other.ty == Type::Pointer) || self.retained.count() > 0 {
            true => self.call_external(path, id, &others, results)?,
            false => Vec::new(),
        };
        self.forget_errno(path);
        Some(result.map_or(values, |result| vec![result]))
    }

    /// How many bytes a call such as `read` transfers, and what it returns.
    fn any_transfer(&mut self, path: &Path, most: Passed, results: &[Type]) -> (Term, Scalar) {
        let (most, any) = (self.length(path.at, most.value), self.any_count(0, self.domain.largest_object()));
        let count = self.lesser(path.at, any, most);
        let width = results.first().map_or(self.domain.pointer_width, |&ty| self.program.target.width(ty));
        let result = self.domain.below.resize(path.at, count, width, Signedness::Unsigned);
        let (is_empty, fails) = (self.domain.below.is_zero(path.at, count), self.perhaps());
        let fails = self.domain.below.op(path.at, Op::And, is_empty, fails);
        let failure = self.domain.below.word(width, u128::MAX);
        let result = self.domain.below.select(path.at, fails, failure, result);
        (count, self.domain.number(result))
    }

    /// Checks one pointer, and writes through it: `count` bytes, or else all.
    fn use_pointee(
        &mut self,
        path: &mut Path,
        (pointer, pointee): (Passed, Pointee),
        arguments: &[Passed],
        count: Option<Term>,
    ) -> Option<()> {
        let length = match pointee.extent {
            Extent::String => return self.string_length(path, pointer, None).map(drop),
            Extent::WideString => return self.wide_length(path, pointer, None).map(drop),
            Extent::Bytes(0) if pointee.may_be_null => return Some(()),
            Extent::Bytes(0) => return self.check_not_null(path, pointer),
            Extent::Bytes(length) => self.size(length),
            Extent::Counted { by, unit } => self.bytes_for(path, arguments[by].value, unit),
            Extent::CountedThrough(by) => {
                let length = self.load(path, arguments[by].value, arguments[by].source, self.int_width(), BYTEWISE)?;
                let length = self.initialized(path, length, None)?;
                self.bytes_for(path, length, 1)
            }
        };
        match pointee.usage {
            Usage::Read => self.read_buffer(path, pointer, length),
            Usage::Write => self.write_buffer(path, pointer, length, &mut |this, path, span| {
                // Apart, so that after a whole transfer each byte is known to be written.
                let count = count.unwrap_or(length);
                let is_whole = this.domain.below.op(path.at, Op::Eq, count, length);
                let mut put = |this: &mut Self, path: &mut Path, is_whole| {
                    this.put_unknown(path, span, if is_whole { length } else { count }, 0).map(|()| Vec::new())
                };
                this.split(path, is_whole, &mut put).map(drop)
            }),
            Usage::Update => self.write_buffer(path, pointer, length, &mut |_, _, _| Some(())),
            Usage::Inspect | Usage::Follow => self.unless_empty(path, length, &mut |this, path| {
                this.access(path, Request::read(pointer, length), &mut |_, _, _| Some(Vec::new())).map(drop)
            }),
        }
    }

    fn bytes_for(&mut self, path: &Path, count: Scalar, unit: u64) -> Term {
        let [count, unit] = [self.length(path.at, count), self.size(unit)].map(|it| self.domain.number(it));
        let ty = Type::Int(self.domain.pointer_width);
        self.array_size(path, Passed::direct(count, ty), Passed::direct(unit, ty))
    }

    fn check_not_null(&mut self, path: &mut Path, pointer: Passed) -> Option<()> {
        let null = self.is_null(path, pointer.value);
        let not_null = self.domain.below.not(path.at, null);
        self.check(path, Kind::NullDereference, not_null, |this: &mut Self, _, certain| {
            let name = this.name_or(pointer.source, "an argument");
            format!("{name} {} null, and the function is declared `nonnull`", if certain { "is" } else { "may be" })
        })
    }
}
