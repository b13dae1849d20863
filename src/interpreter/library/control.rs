//! Assertions, assumptions, exits, non-local jumps, and the functions that call back.

use super::{Invocation, integer};
use crate::checks::Kind;
use crate::interpreter::calls::Passed;
use crate::interpreter::ending::{Step, Stop, require, unsupported};
use crate::interpreter::machine::Machine;
use crate::interpreter::memory::{Direction, Storage};
use crate::interpreter::{Scalar, Source, floats};
use crate::ir::{Site, Type, VALIDITY_TEST};

/// Where a `setjmp` was called. A `jmp_buf` holds the number of one of these, counting from 1.
#[derive(Clone, Copy)]
pub struct JumpTarget {
    frame: u64,
    site: Site,
    locals: usize,
}

impl Machine<'_> {
    pub(super) fn control_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        match call.name {
            "__laf_assert" | "__ikos_assert" | "__VERIFIER_assert" => {
                require(call.argument(0)?.is_true()?, Kind::Assertion)?
            }
            "__laf_assume" | "__ikos_assume" | "__VERIFIER_assume" => {
                if !call.argument(0)?.is_true()? {
                    return Err(Stop::AssumptionFailed);
                }
            }
            VALIDITY_TEST => return self.is_valid(call.argument(0)?, call.argument(1)?.size()?).map(Some),
            "__laf_make_unknown"
            | "__VERIFIER_nondet_memory"
            | "__ikos_forget_mem"
            | "__ikos_abstract_mem"
            | "Frama_C_make_unknown" => {
                self.scramble(call.argument(0)?, call.argument(1)?.size()?, Source::Call(call.callee))?
            }
            "Frama_C_nondet" | "Frama_C_nondet_ptr" => {
                return call.argument(self.supply(Source::Call(call.callee), 1).bits as usize).map(Some);
            }
            name if name.starts_with("__laf_range_")
                || (name.starts_with("Frama_C_") && name.contains("_interval")) =>
            {
                return self.choose_in_range(call).map(Some);
            }
            "abort" => return Err(Stop::Abort),
            "exit" | "_exit" | "_Exit" => {
                let status = call.argument(0)?.signed()? as i32;
                return Err(Stop::Exit { status, runs_destructors: call.name == "exit" });
            }
            "atexit" => self.library.exit_handlers.push(self.function_at(call.argument(0)?)?),
            "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" => self.set_jump(call.argument(0)?)?,
            "__errno_location" | "__errno" => {
                let size = u64::from(self.int_width() / 8);
                let create = |machine: &mut Self| machine.allocate_zeroed(Storage::Static, size, size);
                return self.library_variable("errno", create).map(Some);
            }
            "qsort" => self.sort(call)?,
            "bsearch" => return self.search(call).map(Some),
            _ => return Ok(None),
        }
        Ok(Some(integer(0)))
    }

    fn is_valid(&self, pointer: Scalar, length: u64) -> Step<Scalar> {
        match (length > 0).then(|| self.memory.locate(pointer, length, 1, Direction::Read)) {
            None | Some(Ok(_)) => Ok(integer(1)),
            Some(Err(Stop::Fault(kind))) if kind != Kind::Uninitialized => Ok(integer(0)),
            Some(Err(stop)) => Err(stop),
        }
    }

    /// An answer within the range stands as it is, so that a witness can name it.
    fn choose_in_range(&mut self, call: &Invocation) -> Step<Scalar> {
        let (low, high) = (call.argument(0)?, call.argument(1)?);
        if low.width > 64 {
            return unsupported(format!("`{}` on numbers this wide", call.name));
        }
        let answer = self.supply(Source::Call(call.callee), low.width);
        if let Type::Float(width) = call.arguments[0].ty {
            let [least, most, value] = [low, high, answer].map(|float| floats::to_f64(width, float.bits));
            let chosen = [(value, answer), (most, high)].into_iter().find(|(value, _)| (least..=most).contains(value));
            return chosen.map(|(_, chosen)| chosen).ok_or(Stop::AssumptionFailed);
        }
        let is_unsigned = call.name.contains("unsigned") || call.name.contains("size_t");
        let read = |number: Scalar| if is_unsigned { Ok(number.unsigned()? as i128) } else { number.signed() };
        let (low, high) = (read(low)?, read(high)?);
        if low > high {
            return Err(Stop::AssumptionFailed);
        }
        Ok(integer(low + (read(answer)? - low).rem_euclid(high - low + 1)))
    }

    fn set_jump(&mut self, buffer: Scalar) -> Step {
        let frame = self.frame();
        let target = JumpTarget { frame: frame.serial, site: frame.next, locals: frame.locals.len() };
        self.library.jump_targets.push(target);
        self.store(buffer, Scalar::number(32, self.library.jump_targets.len() as u128), 1)
    }

    pub(super) fn long_jump(&mut self, buffer: Scalar, value: Scalar) -> Step {
        let number = self.load(buffer, 32, 1)?.size()? as usize;
        let target = *self.library.jump_targets.get(number.wrapping_sub(1)).ok_or(Kind::InvalidCall)?;
        let depth = self.frames.iter().position(|frame| frame.serial == target.frame).ok_or(Kind::InvalidCall)?;
        if depth < self.library.pinned_frames {
            return unsupported("a `longjmp` out of a callback");
        }
        let result = integer(if value.is_true()? { value.signed()? } else { 1 });
        while self.frames.len() > depth + 1 {
            self.pop_frame();
        }
        self.release_locals(target.locals);
        self.frame_mut().next = target.site;
        self.complete(&[result]);
        Ok(())
    }

    fn compare_with(&mut self, comparator: Scalar, elements: [Scalar; 2]) -> Step<i128> {
        let (site, function) = (self.site, self.function_at(comparator)?);
        let results = self.run_function(function, &elements.map(|element| Passed::direct(element, Type::Pointer)))?;
        self.site = site;
        results.first().ok_or(Kind::InvalidCall)?.signed()
    }

    /// An insertion sort, so the comparator sees only elements of the array.
    fn sort(&mut self, call: &Invocation) -> Step {
        let (base, count, size) = (call.argument(0)?, call.argument(1)?.size()?, call.argument(2)?.size()?);
        let whole = self.read_bytes((base, 1), count.saturating_mul(size))?;
        self.write_bytes(base, &whole)?;
        for end in 1..count {
            for index in (0..end).rev() {
                let earlier = base.advanced(index * size);
                if self.compare_with(call.argument(3)?, [earlier, earlier.advanced(size)])? <= 0 {
                    break;
                }
                let mut pair = self.read_bytes((earlier, 1), 2 * size)?;
                pair.rotate_left(size as usize);
                self.write_bytes(earlier, &pair)?;
            }
        }
        Ok(())
    }

    fn search(&mut self, call: &Invocation) -> Step<Scalar> {
        let (key, base, size) = (call.argument(0)?, call.argument(1)?, call.argument(3)?.size()?);
        let mut candidates = 0..call.argument(2)?.size()?;
        while !candidates.is_empty() {
            let middle = candidates.start.midpoint(candidates.end);
            let element = base.advanced(middle.wrapping_mul(size));
            match self.compare_with(call.argument(4)?, [key, element])? {
                0 => return Ok(element),
                ..0 => candidates.end = middle,
                1.. => candidates.start = middle + 1,
            }
        }
        Ok(integer(0))
    }
}
