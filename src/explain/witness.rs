//! The inputs of a witness, as values of the source's types.

use crate::interpreter::{Request, Source};
use crate::ir::{CKind, FunctionId, InstructionKind, Program, Type};
use crate::laf::Word;
use crate::ledger::Witness;
use crate::prepass::{Names, is_signed_parameter, is_signed_result, location, values};
use crate::report::Input;
use crate::values::Value;

/// How to read the bits of an input.
#[derive(Clone, Copy)]
enum Reading {
    Signed,
    Unsigned,
    Float,
    Hexadecimal,
}

impl Reading {
    /// An integer whose sign nothing tells is taken for an `int`.
    fn of(ty: Type, signed: Option<bool>) -> Reading {
        match (ty, signed) {
            (Type::Float(_), _) => Reading::Float,
            (Type::Pointer | Type::Int(1), _) | (_, Some(false)) => Reading::Unsigned,
            _ => Reading::Signed,
        }
    }

    fn text(self, word: Word) -> String {
        match self {
            Reading::Signed => word.signed().to_string(),
            Reading::Unsigned => word.unsigned().to_string(),
            Reading::Float => values(&Value::word(word), Type::Float(word.width()), None),
            Reading::Hexadecimal => format!("{:#x}", word.unsigned()),
        }
    }
}

impl Witness {
    /// The inputs that a report shows, each with its source.
    pub fn describe(&self, program: &Program) -> Vec<(Source, Input)> {
        let shown: Vec<_> = self.shown().copied().collect();
        let (mut inputs, mut rest, mut parameters) = (Vec::new(), &shown[..], 0);
        while let &[(request, bits), ..] = rest {
            let (count, word, reading) = filled_scalar(program, rest)
                .unwrap_or_else(|| (1, Word::new(request.width, bits), reading(program, request, parameters)));
            parameters += usize::from(request.source == Source::Parameter);
            inputs.push((request.source, input(program, request, word, reading)));
            rest = &rest[count..];
        }
        inputs
    }

    /// Whether this run's callers take the result of a function as signed, if it has any.
    pub fn takes_as_signed(&self, program: &Program, function: FunctionId) -> Option<bool> {
        let mut calls = self.inputs.iter().filter(|(request, _)| request.source == Source::Call(function));
        is_signed_result(program, function).or_else(|| calls.find_map(|&(request, _)| result(program, request)?.1))
    }
}

/// The type and the sign of the instruction's result, if the request is for that.
fn result(program: &Program, request: Request) -> Option<(Type, Option<bool>)> {
    let &[result] = Names::new(program, request.site).instruction()?.results() else { return None };
    let ty = program[request.site.function].body.as_ref()?[result].ty;
    (program.target.width(ty) == request.width).then(|| (ty, Names::new(program, request.site).is_signed_here(result)))
}

/// `parameters` is how many arguments of the entry came before.
fn reading(program: &Program, request: Request, parameters: usize) -> Reading {
    let function = request.site.function;
    let typed = match request.source {
        Source::Device => return Reading::Hexadecimal,
        Source::Parameter => program[function]
            .signature
            .parameters
            .get(parameters)
            .map(|&ty| (ty, is_signed_parameter(program, function, parameters))),
        Source::Call(_) | Source::Volatile | Source::Unspecified => result(program, request),
        Source::Interrupt(_) | Source::AllocationFails | Source::Environment => None,
    };
    // What has no type is a byte of an object, or a choice.
    typed.map_or(Reading::Unsigned, |(ty, signed)| Reading::of(ty, signed))
}

/// `laf_unknown` fills a variable byte by byte. Gives the count of those inputs, and the value that they make.
fn filled_scalar(program: &Program, inputs: &[(Request, u128)]) -> Option<(usize, Word, Reading)> {
    let &(Request { site, source, .. }, _) = inputs.first()?;
    let names = Names::new(program, site);
    let InstructionKind::Call(call) = names.instruction()? else { return None };
    let [start, length] = &call.arguments[..] else { return None };
    if !matches!(source, Source::Call(_)) || !call.results.is_empty() {
        return None;
    }
    let size = names.expression(length.value)?.parse::<u8>().ok().filter(|size| (1..=8).contains(size))?;
    let reading = match program.declarations[names.scalar_at(start.value, Some(size.into()))?.ty].kind {
        CKind::Integer { signed: true, .. } => Reading::Signed,
        CKind::Float if matches!(size, 2 | 4 | 8) => Reading::Float,
        _ => Reading::Unsigned,
    };
    let bytes = inputs.get(..size.into())?;
    let is_whole = bytes.iter().all(|(request, _)| (request.site, request.source, request.width) == (site, source, 8));
    let append = |bits, &(_, byte): &(Request, u128)| bits << 8 | byte;
    let bits = if program.target.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
    is_whole.then(|| (bytes.len(), Word::new(8 * size, bits), reading))
}

fn input(program: &Program, request: Request, word: Word, reading: Reading) -> Input {
    let mut place = location(program, request.site);
    let (kind, subject) = match request.source {
        Source::Call(callee) => ("call", program[callee].name.clone()),
        Source::Parameter => {
            place.line = program[request.site.function].position.line;
            ("argument", program[request.site.function].name.clone())
        }
        Source::Device => ("device", String::new()),
        Source::Volatile => ("volatile", String::new()),
        Source::Interrupt(handler) => ("interrupt", program[handler].name.clone()),
        Source::AllocationFails => ("failed-allocation", String::new()),
        Source::Environment => ("environment", String::new()),
        Source::Unspecified => ("unspecified", String::new()),
    };
    Input { location: place, kind, subject, value: reading.text(word), bits: Reading::Hexadecimal.text(word) }
}
