//! The messages of findings.

use super::Machine;
use super::objects::{Object, Part};
use super::overruns::{note_bad_access, note_bad_index};
use super::request::Request;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{BinaryOp, InstructionKind, Operand, Site, Type};
use crate::laf::{Condition, Signedness, Term, Word};
use crate::memory::{RegionId, Scalar, Storage};
use crate::prepass::{Names, floats, integers, location, operator, range};
use crate::values::Bits;

pub(super) fn bytes(count: &str) -> String {
    format!("{count} byte{}", if count == "1" { "" } else { "s" })
}

impl<'p, D: Domain> Machine<'p, D> {
    pub fn names(&self) -> Names<'p> {
        Names::new(self.program, self.site)
    }

    /// The source's name for an operand, unless that is just a number.
    pub fn expression(&self, operand: Operand) -> Option<String> {
        self.names().expression(operand).filter(|text| text.parse::<i128>().is_err())
    }

    /// The name of the pointer that an address comes from, in backquotes.
    pub fn name_or(&self, address: Option<Operand>, otherwise: &str) -> String {
        let name = address.and_then(|address| self.expression(self.names().root(address)));
        name.map_or(otherwise.to_owned(), |name| format!("`{name}`"))
    }

    pub fn object_name(&self, region: RegionId) -> String {
        match self.object(region) {
            Some(Object::Global(global)) if self.program[global].name.is_empty() => "a literal".to_owned(),
            Some(Object::Global(global)) => format!("`{}`", self.program[global].name),
            Some(Object::Function(function) | Object::Labels(function)) => format!("`{}`", self.program[function].name),
            Some(Object::Library(name)) => name.to_owned(),
            Some(Object::Caller(index)) => self.objects.provided.name(index).to_owned(),
            Some(Object::Allocation(site, Part::Kernel { class, .. })) => {
                let place = location(self.program, site);
                format!("the {class} created at {}", crate::report::Location { column: 0, ..place })
            }
            Some(Object::Allocation(_, Part::Item(_))) => "the item of a queue".to_owned(),
            Some(Object::Allocation(site, _)) if self.domain.info(region).storage == Storage::Heap => {
                let place = location(self.program, site);
                format!("the block allocated at {}", crate::report::Location { column: 0, ..place })
            }
            Some(Object::Allocation(site, _)) => {
                self.local_name(site).map_or("a local object".to_owned(), |name| format!("`{name}`"))
            }
            None => "an object".to_owned(),
        }
    }

    fn local_name(&self, site: Site) -> Option<&'p String> {
        let body = self.program[site.function].body.as_ref()?;
        match body[site.block].instructions.get(site.instruction as usize)?.kind {
            InstructionKind::Alloca { to, .. } => body[to].name.as_ref(),
            _ => None,
        }
    }

    pub fn shown(&mut self, at: Condition, term: Term, show: impl Fn(&Bits) -> String) -> String {
        self.domain.below.value(at, term).as_bits().map_or("no value".to_owned(), show)
    }

    fn named(&self, source: Option<Operand>, values: String) -> String {
        source.and_then(|source| self.expression(source)).map_or(values.clone(), |name| format!("`{name}` ({values})"))
    }

    /// The values of an integer, after its name if it has one. `signed` counts where the source does not tell its type.
    pub fn show(&mut self, at: Condition, source: Option<Operand>, term: Term, signed: bool) -> String {
        let (source, term) = self.before_extension(at, source, term);
        let signed = source.and_then(|source| self.names().is_signed(source)).unwrap_or(signed);
        let values = self.shown(at, term, |bits| integers(bits, signed));
        self.named(source, values)
    }

    /// Takes back an extension with zeros that the source does not have.
    fn before_extension(&mut self, at: Condition, source: Option<Operand>, term: Term) -> (Option<Operand>, Term) {
        let Some(body) = &self.program[self.site.function].body else { return (source, term) };
        let is_implicit = matches!(
            self.names().instruction(),
            Some(
                InstructionKind::Alloca { .. }
                    | InstructionKind::Binary { op: BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr, .. }
            )
        );
        let narrow = source.filter(|_| is_implicit).and_then(|source| self.names().signed_before_extension(source));
        match narrow.map(|narrow| self.program.target.width(self.program.type_of(body, narrow))) {
            // A narrower one would have been promoted first, so its extension is a cast in the source.
            Some(width) if width >= self.program.target.pointer_width.min(32) => {
                (narrow, self.domain.below.resize(at, term, width, Signedness::Unsigned))
            }
            _ => (source, term),
        }
    }

    pub fn show_float(&mut self, at: Condition, source: Operand, term: Term) -> String {
        let values = self.shown(at, term, floats);
        self.named(Some(source), values)
    }

    pub fn overflow(
        &mut self,
        at: Condition,
        op: BinaryOp,
        operands: [Operand; 2],
        numbers: [Term; 2],
        certain: bool,
    ) -> String {
        let [left, right] = [0, 1].map(|side| self.show(at, Some(operands[side]), numbers[side], true));
        let (verb, width) = (if certain { "overflows" } else { "may overflow" }, self.domain.below.width(numbers[0]));
        format!("{left} {} {right} {verb} a signed {width}-bit integer", operator(op).1)
    }

    pub fn bad_subscript(&mut self, at: Condition, base: Operand, index: Operand, value: Term, length: u64) -> String {
        let array = self.names().array(base, length).map_or("an array".to_owned(), |name| format!("`{name}`"));
        note_bad_index(self, at, &array, value, length);
        let plural = if length == 1 { "" } else { "s" };
        format!("index {} into {array}, which has {length} element{plural}", self.show(at, Some(index), value, true))
    }

    pub(super) fn out_of_bounds(&mut self, at: Condition, region: RegionId, request: Request, size: Term) -> String {
        note_bad_access(self, at, region, request, size);
        format!(
            "{} of {} at offset {} in {}, which has {}",
            if request.writes { "write" } else { "read" },
            bytes(&self.show(at, None, request.length, false)),
            self.show(at, None, request.pointer.bits, true),
            self.object_name(region),
            bytes(&self.show(at, None, size, false)),
        )
    }

    pub(super) fn invalid_pointer(&mut self, at: Condition, source: Option<Operand>, address: Term) -> String {
        self.note_suspect(address);
        match self.domain.below.bits(at, address).filter(|bits| bits.unsigned_max() < Word::mask(bits.width()) - 15) {
            Some(bits) => format!(
                "no known object has the address {}; if it is a device register, give its range with --mmio",
                range(format!("{:#x}", bits.unsigned_min()), format!("{:#x}", bits.unsigned_max()))
            ),
            None => format!("{} is not known to point to an object", self.name_or(source, "the pointer")),
        }
    }

    pub fn failed_assertion(
        &mut self,
        (failure, at): (Site, Condition),
        kind: Kind,
        certain: bool,
        compared: &[(Operand, Scalar)],
    ) -> String {
        if let Some(fault) = self.program.callee_at(failure).and_then(|callee| self.program[callee].fault()) {
            return fault.messages[usize::from(certain)].clone();
        }
        let mut message = match (kind, certain) {
            (Kind::Assertion, true) => "the assertion fails",
            (Kind::Assertion, false) => "the assertion may fail",
            (_, true) => "control reaches a place that is declared unreachable",
            (_, false) => "control may reach a place that is declared unreachable",
        }
        .to_owned();
        let mut separator = ":";
        for &(operand, value) in compared.iter().filter(|(_, value)| value.base == Scalar::NUMBER) {
            let (Some(name), Some(body)) = (self.expression(operand), &self.program[self.site.function].body) else {
                continue;
            };
            let values = match self.program.type_of(body, operand) {
                Type::Float(_) => self.shown(at, value.bits, floats),
                // Without a declared type, the shorter range is the likelier meant.
                _ => {
                    let declared = self.names().is_signed(operand);
                    self.shown(at, value.bits, |bits| {
                        let spans =
                            (bits.signed_max().abs_diff(bits.signed_min()), bits.unsigned_max() - bits.unsigned_min());
                        integers(bits, declared.unwrap_or(spans.0 <= spans.1))
                    })
                }
            };
            message += &format!("{} `{name}` is {values}", std::mem::replace(&mut separator, " and"));
        }
        message
    }
}
