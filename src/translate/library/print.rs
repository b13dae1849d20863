//! The `printf` family.

use super::fields::{Conversion, Field, LONGEST_TEXT};
use super::formats::{Arguments, Format, Obstacle, double_width, integer_width};
use super::model::{Call, Model, model};
use super::streams::STDOUT;
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Op, Signedness, Term, Word};
use crate::memory::{Scalar, Span, Writes};
use crate::translate::Translator;
use crate::translate::access::BYTEWISE;
use crate::translate::calls::Passed;
use crate::translate::state::Path;

/// The forms with an `i` are newlib's, for integers only.
pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    let (is_listed, name) = name.strip_prefix('v').map_or((false, name), |name| (true, name));
    let shape = |direct, listed| if is_listed { listed } else { direct };
    match name {
        "printf" | "iprintf" => model(shape("p*>i", "pa>i"), |this, path, call| {
            this.use_standard_stream(path, STDOUT)?;
            this.print_out(path, call, 0)
        }),
        "fprintf" | "fiprintf" => model(shape("pp*>i", "ppa>i"), |this, path, call| {
            this.use_stream(path, call[0])?;
            this.print_out(path, call, 1)
        }),
        "dprintf" => model(shape("ip*>i", "ipa>i"), |this, path, call| this.print_out(path, call, 1)),
        "sprintf" | "siprintf" => model(shape("pp*>i", "ppa>i"), |this, path, call| this.print_into(path, call, None)),
        "snprintf" | "sniprintf" => model(shape("pzp*>i", "pzpa>i"), |this, path, call| {
            let size = this.number_of(path, call[1]);
            this.print_into(path, call, Some(size))
        }),
        _ => None,
    }
}

struct Output {
    /// At most the size of the largest object.
    length: Term,
    /// Its first bytes, as far as they are known.
    start: Vec<u8>,
    is_known: bool,
    may_hold_zero: bool,
    /// The strings that it is made from, with the number of bytes that are read of each.
    sources: Vec<(Scalar, Term)>,
}

impl<D: Domain> Translator<'_, D> {
    fn print_out(&mut self, path: &mut Path, call: &Call, place: usize) -> Option<Scalar> {
        let length = self.follow_format(path, call, place, &mut |this, path, format| {
            let length = this.expand(path, format)?.length;
            Ok(this.domain.number(length))
        })?;
        let count = self.printed_count(path, length.bits);
        Some(self.or_end_of_file(path, count))
    }

    /// A count that does not fit an `int` is an error.
    fn printed_count(&mut self, path: &Path, length: Term) -> Scalar {
        let (width, most) = (self.int_width(), Word::signed_max(self.int_width()));
        let (length, otherwise) = (self.domain.number(length), self.any_signed(width, -1, most));
        let fits = self.domain.below.op_constant(path.at, Op::Ult, length.bits, most);
        let count = self.resize(path.at, length, width, Signedness::Unsigned);
        self.domain.select(path.at, fits, count, otherwise)
    }

    fn print_into(&mut self, path: &mut Path, call: &Call, size: Option<Term>) -> Option<Scalar> {
        let place = 1 + usize::from(size.is_some());
        let is_empty = size.map_or(Term::FALSE, |size| self.domain.below.is_zero(path.at, size));
        let (writes, room) = (self.domain.below.not(path.at, is_empty), size.map(|size| self.plus(path, size, -1)));
        let fitted =
            |this: &mut Self, path: &Path, length| room.map_or(length, |room| this.lesser(path.at, length, room));
        let mut may_hold_zero = false;
        let length = self.follow_format(path, call, place, &mut |this, path, format| {
            let output = this.expand(path, format)?;
            may_hold_zero |= output.may_hold_zero;
            let write = |this: &mut Self, path: &mut Path| {
                let written = fitted(this, path, output.length);
                this.write_output(path, call[0], &output, written)
            };
            this.when(path, writes, write).ok_or(Obstacle::Dead)?;
            Ok(this.domain.number(output.length))
        })?;
        let written = fitted(self, path, length.bits);
        self.remember_string(path, call[0].value, writes, written, !may_hold_zero);
        Some(self.printed_count(path, length.bits))
    }

    fn write_output(&mut self, path: &mut Path, to: Passed, output: &Output, length: Term) -> Option<()> {
        let size = self.plus(path, length, 1);
        for &source in &output.sources {
            self.check_apart(path, (to.value, size), source);
        }
        self.write_string(path, to, length, &mut |this, path, span: Span| {
            this.put_unknown(path, span, length, (!output.may_hold_zero).into())?;
            let certain = if span.offset.is_constant() { this.bounds_of(path.at, length)?.0 } else { 0 };
            for (index, &byte) in (0..certain).zip(&output.start) {
                let (offset, byte) = (this.plus(path, span.offset, index.into()), this.domain.constant(8, byte.into()));
                this.domain.store(path.at, &mut path.memory, span.region, offset, byte)?;
            }
            Some(())
        })
    }

    /// Checks and takes the arguments of a format, and describes what it prints.
    fn expand(&mut self, path: &mut Path, format: Option<(Format, Arguments)>) -> Result<Output, Obstacle> {
        let length = self.size(0);
        let mut output =
            Output { length, start: Vec::new(), is_known: true, may_hold_zero: false, sources: Vec::new() };
        let Some((mut format, mut arguments)) = format else {
            self.add_field(path, &mut output, Field::Unknown(0, u64::MAX));
            return Ok(Output { may_hold_zero: true, ..output });
        };
        loop {
            let literal = format.take_while(|byte| byte != b'%');
            self.add_field(path, &mut output, Field::Known(literal.to_vec()));
            if !format.skip(b'%') {
                return Ok(output);
            }
            self.convert_next(path, &mut format, &mut arguments, &mut output)?;
        }
    }

    fn add_field(&mut self, path: &Path, output: &mut Output, field: Field) {
        let (least, most) = match field {
            Field::Known(text) => {
                output.may_hold_zero |= text.contains(&0);
                output.is_known &= output.start.len() as u64 <= LONGEST_TEXT;
                output.start.extend(text.iter().filter(|_| output.is_known));
                (text.len() as u64, text.len() as u64)
            }
            Field::Unknown(least, most) => {
                output.is_known = false;
                (least, most)
            }
        };
        let largest = self.domain.largest_object();
        let length = self.any_count(least.min(largest), most.min(largest));
        self.lengthen(path, output, length);
    }

    /// Two lengths that are each at most the largest object's cannot wrap around.
    fn lengthen(&mut self, path: &Path, output: &mut Output, length: Term) {
        let (sum, largest) =
            (self.domain.below.op(path.at, Op::Add, output.length, length), self.size(self.domain.largest_object()));
        output.length = self.lesser(path.at, sum, largest);
    }

    /// A width or a precision, as its least and greatest value.
    fn amount(
        &mut self,
        path: &mut Path,
        format: &mut Format,
        arguments: &mut Arguments,
    ) -> Result<(i128, i128), Obstacle> {
        if !format.skip(b'*') {
            let amount = format.number().unwrap_or(0).into();
            return Ok((amount, amount));
        }
        if format.0.first().is_some_and(u8::is_ascii_digit) {
            return Err(Obstacle::Unsupported);
        }
        let amount = self.next_argument(path, arguments, Type::Int(self.int_width()))?;
        let amount = self.number_of(path, amount);
        let bits = self.domain.below.bits(path.at, amount).ok_or(Obstacle::Dead)?;
        Ok((bits.signed_min(), bits.signed_max()))
    }

    /// Follows what comes after a `%`.
    fn convert_next(
        &mut self,
        path: &mut Path,
        format: &mut Format,
        arguments: &mut Arguments,
        output: &mut Output,
    ) -> Result<(), Obstacle> {
        let flags = format.take_while(|byte| b"-+ #0'".contains(&byte));
        let width = self.amount(path, format, arguments)?;
        let precision = if format.skip(b'.') { self.amount(path, format, arguments)? } else { (-1, -1) };
        let (modifier, target) = (format.length_modifier(), &self.program.target);
        let conversion = Conversion { flags, width, precision, letter: format.next_byte().unwrap_or_default() };
        let mut number = |this: &mut Self, ty, width| {
            let argument = this.next_argument(path, arguments, ty)?;
            let value = this.resize(path.at, argument.value, width, Signedness::Unsigned);
            let value = this.domain.numeric(path.at, value);
            this.domain.below.bits(path.at, value).ok_or(Obstacle::Dead)
        };
        let field = match (conversion.letter, modifier) {
            (b'%', b"") if flags.is_empty() && width == (0, 0) => Field::Known(vec![b'%']),
            (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) => {
                let width = integer_width(modifier, target).ok_or(Obstacle::Unsupported)?;
                conversion.integer(&number(self, Type::Int(width.max(self.int_width())), width)?)
            }
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', _) => {
                let width = double_width(modifier, target).ok_or(Obstacle::Unsupported)?;
                conversion.float(&number(self, Type::Float(width), width)?)
            }
            (b'c', b"") => {
                let bits = number(self, Type::Int(self.int_width()), 8)?;
                output.may_hold_zero |= bits.unsigned_min() == 0;
                match bits.unsigned_min() == bits.unsigned_max() && !flags.contains(&b'0') {
                    true => conversion.padded(vec![bits.unsigned_min() as u8]),
                    false => conversion.unknown(1, 1),
                }
            }
            (b'p', b"") => {
                // The text can be read back as a pointer.
                number(self, Type::Pointer, target.pointer_width)?;
                conversion.pointer(target.pointer_width)
            }
            (b's', b"") => {
                let text = self.next_argument(path, arguments, Type::Pointer)?;
                return self.convert_string(path, &conversion, text, output).ok_or(Obstacle::Dead);
            }
            (b'n', _) => {
                let width = integer_width(modifier, target).ok_or(Obstacle::Unsupported)?;
                let (to, count) =
                    (self.next_argument(path, arguments, Type::Pointer)?, self.domain.number(output.length));
                let count = self.resize(path.at, count, width, Signedness::Unsigned);
                return self.store(path, to.value, to.source, count, BYTEWISE).ok_or(Obstacle::Dead);
            }
            _ => return Err(Obstacle::Unsupported),
        };
        self.add_field(path, output, field);
        Ok(())
    }

    fn convert_string(
        &mut self,
        path: &mut Path,
        conversion: &Conversion,
        text: Passed,
        output: &mut Output,
    ) -> Option<()> {
        let largest = self.domain.largest_object();
        let limit = match conversion.precision {
            (_, ..0) => None,
            (..0, _) => Some(self.any_count(0, largest)),
            (least, most) => Some(self.any_count((least as u64).min(largest), (most as u64).min(largest))),
        };
        let length = self.string_length(path, text, limit)?;
        output.sources.push((text.value, self.bytes_read(path, length, limit)));
        let (least, most) = self.bounds_of(path.at, length)?;
        let known = (least == most && output.is_known && !conversion.flags.contains(&b'0'))
            .then(|| self.constant_text(path, text.value))
            .flatten();
        match known.and_then(|known| known.get(..least as usize).map(<[u8]>::to_vec)) {
            Some(known) => self.add_field(path, output, conversion.padded(known)),
            None if conversion.widths().1 <= least => {
                output.is_known = false;
                self.lengthen(path, output, length);
            }
            None => self.add_field(path, output, conversion.unknown(least, most)),
        }
        Some(())
    }
}
