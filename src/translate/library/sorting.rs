//! `qsort` and `bsearch`. They call their comparator any number of times, on any elements.

use super::heap::SCRATCH;
use super::model::{Call, Model, NOTHING, model};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Term};
use crate::memory::{Contents, RegionInfo, Scalar, Span, Storage};
use crate::translate::Translator;
use crate::translate::access::Request;
use crate::translate::calls::Passed;
use crate::translate::state::Path;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "qsort" => model("pzzp>", |this, path, call| this.sort(path, call).map(|()| NOTHING)),
        "bsearch" => model("ppzzp>p", |this, path, call| this.search_sorted(path, call)),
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

impl<D: Domain> Translator<'_, D> {
    fn array(&mut self, path: &Path, [start, count, element_size]: [Passed; 3]) -> Array {
        let size = self.array_size(path, count, element_size);
        Array { start, count: self.number_of(path, count), element_size: self.number_of(path, element_size), size }
    }

    fn any_element(&mut self, path: &mut Path, array: Array) -> Option<Scalar> {
        let most = self.bounds_of(path.at, array.count)?.1.checked_sub(1)?;
        let index = self.any_count(0, most);
        self.assume_less(path, index, array.count)?;
        let distance = self.domain.below.op(path.at, Op::Mul, index, array.element_size);
        // This follows, but not for a domain. It has the form of the check that the comparator's access makes.
        let last = self.domain.below.op(path.at, Op::Sub, array.size, array.element_size);
        self.assume_at_most(path, distance, last)?;
        Some(self.domain.advance(path.at, array.start.value, distance))
    }

    fn call_comparator(&mut self, path: &mut Path, comparator: Passed, elements: [Scalar; 2]) -> Option<()> {
        let (arguments, results) =
            (elements.map(|it| Passed::direct(it, Type::Pointer)), [Type::Int(self.int_width())]);
        let order = self.call_pointer(path, comparator.value, comparator.source, &arguments, &results)?[0];
        self.initialized(path, order, None).map(drop)
    }

    fn sort(&mut self, path: &mut Path, call: &Call) -> Option<()> {
        let array = self.array(path, [call[0], call[1], call[2]]);
        self.write_buffer(path, array.start, array.size, &mut |_, _, _| Some(()))?;
        let is_trivial = self.domain.below.op_constant(path.at, Op::Ult, array.count, 2);
        let has_work = self.domain.below.not(path.at, is_trivial);
        self.when(path, has_work, |this, path| {
            this.repeat(path, &mut |this, path| {
                let elements = [this.any_element(path, array)?, this.any_element(path, array)?];
                let swaps = this.perhaps();
                this.either(path, swaps, |this, path, swaps| {
                    match swaps {
                        true => this.swap(path, array, elements)?,
                        false => this.call_comparator(path, call[3], elements)?,
                    }
                    Some(NOTHING)
                })
                .map(drop)
            });
            Some(())
        })
    }

    fn swap(&mut self, path: &mut Path, array: Array, [first, second]: [Scalar; 2]) -> Option<()> {
        let info = RegionInfo::new(Storage::Stack, 1, self.domain.largest_object());
        let scratch = self.allocate(path, SCRATCH, info, array.element_size, Contents::Uninitialized);
        let start = self.size(0);
        self.put_copy(path, Span { region: scratch, offset: start }, first, array.element_size)?;
        for (to, from) in [(first, second), (second, self.domain.pointer(scratch, 0))] {
            self.for_each_target(path, to.base, &mut |this, path, region| {
                if !region.is_absolute() {
                    this.put_copy(path, Span { region, offset: to.bits }, from, array.element_size)?;
                }
                Some(Vec::new())
            })?;
        }
        self.domain.release(&mut path.memory, scratch);
        Some(())
    }

    fn search_sorted(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let array = self.array(path, [call[1], call[2], call[3]]);
        let request = Request::read(array.start, array.size);
        self.unless_empty(path, array.size, &mut |this, path| {
            this.access(path, request, &mut |_, _, _| Some(Vec::new())).map(drop)
        })?;
        self.repeat(path, &mut |this, path| {
            let element = this.any_element(path, array)?;
            this.call_comparator(path, call[4], [call[0].value, element])
        });
        let found = self.perhaps();
        self.either(
            path,
            found,
            |this, path, found| if found { this.any_element(path, array) } else { Some(this.null()) },
        )
    }
}
