//! Puts a `[[function]]` entry in the place of the functions that it names.

use super::environment::{self, Like, Parameter, nearest, unmatched};
use crate::ir::stated::{Effect, StandIn, Statement};
use crate::ir::{self, FunctionId, InstructionKind, Passing, Program, Signature, Type, contracts, direct_callee};

/// A parameter as C declares it, and the scalars that pass it.
struct Declared {
    name: Option<String>,
    scalars: Vec<usize>,
}

/// The error says why the entry does not fit the function.
pub fn bind(program: &mut Program, entry: &environment::Function) -> Result<(), String> {
    let functions = (0..).map(FunctionId).zip(&program.functions);
    let named: Vec<FunctionId> = functions.filter(|it| it.1.is_named(&entry.name)).map(|it| it.0).collect();
    if named.is_empty() {
        let names = program.functions.iter().map(|function| &function.name);
        program.platform.stated.notes.push(unmatched(&entry.place, "the program has no function", &entry.name, names));
    }
    for id in named {
        let effect = match (entry.like, &entry.writes) {
            (Some(like), _) => effect_of(like, &program[id].signature).map_err(|shape| {
                format!("`{}` is not like `{}`, since it does not take {shape}", entry.name, like.name())
            })?,
            (None, Some(written)) => Effect::Writes(scalars_of(program, id, written)?),
            (None, None) => Effect::Usual,
        };
        match (entry.returns, &program[id].signature.results[..]) {
            (Some(range), &[Type::Int(width)]) if !range.fits(width.into()) => {
                return Err(format!("the result of `{}` has {width} bits, which cannot hold {range}", entry.name));
            }
            (None, _) | (_, [Type::Int(_)]) => {}
            _ => return Err(format!("`{}` does not return an integer; remove `returns`", entry.name)),
        }
        let function = &mut program[id];
        let had_code = function.body.take().is_some() | function.assembly.take().is_some();
        function.contract.take_if(|_| effect != Effect::Usual);
        program.declarations.functions.remove(&id);
        let statement = Statement::of_entry("function", &entry.name, &claim(entry, had_code), &entry.place);
        program.platform.stated.functions.insert(id, StandIn { returns: entry.returns, effect, statement });
    }
    Ok(())
}

/// The error is what the function would have to take.
fn effect_of(like: Like, signature: &Signature) -> Result<Effect, &'static str> {
    use Type::{Int, Pointer};
    match (like, &signature.parameters[..]) {
        (Like::Malloc, [Int(_)]) if signature.results == [Pointer] => Ok(Effect::Library("malloc", 0)),
        (Like::Malloc, _) => Err("just a size and return a pointer"),
        (Like::Free, [Pointer]) => Ok(Effect::Library("free", 0)),
        (Like::Free, _) => Err("just a pointer"),
        (Like::Memcpy, [Pointer, Pointer, Int(_)]) => Ok(Effect::Library("memcpy", 0)),
        (Like::Memcpy, _) => Err("two pointers and a length"),
        (Like::Printf, [before @ .., Pointer]) if signature.variadic => Ok(Effect::Library("printf", before.len())),
        (Like::Printf, _) => Err("a format followed by `...`"),
        (Like::Lock | Like::Unlock, _) => Ok(Effect::Locks(like == Like::Lock)),
        (Like::Mask | Like::Unmask, _) => Ok(Effect::SetsMask(like == Like::Mask)),
    }
}

fn claim(entry: &environment::Function, had_code: bool) -> String {
    let parameter = |parameter: &Parameter| match parameter {
        Parameter::Named(name) => format!("`{name}`"),
        Parameter::At(position) => format!("argument {position}"),
    };
    let effect = match (entry.like, entry.writes.as_deref()) {
        (Some(Like::Lock), _) => "takes a lock and writes nothing".to_owned(),
        (Some(Like::Unlock), _) => "releases a lock and writes nothing".to_owned(),
        (_, Some([])) => "writes nothing".to_owned(),
        (Some(like @ (Like::Mask | Like::Unmask)), _) => format!("only {}s interrupts", like.name()),
        (Some(like), _) => format!("does what `{}` does", like.name()),
        (_, Some(written)) => {
            format!("writes only through {}", written.iter().map(parameter).collect::<Vec<_>>().join(" and "))
        }
        (None, None) => "writes only what its arguments reach".to_owned(),
    };
    let returns = entry.returns.map(|range| format!(", and returns {range}")).unwrap_or_default();
    format!("{effect}{returns}{}", if had_code { "; its own code is not analysed" } else { "" })
}

fn scalars_of(program: &Program, id: FunctionId, written: &[Parameter]) -> Result<Vec<usize>, String> {
    if written.is_empty() {
        return Ok(Vec::new());
    }
    let (name, signature) = (&program[id].name, &program[id].signature);
    let declared = from_debug_info(program, id).or_else(|| from_prototype(program, id)).ok_or_else(|| {
        format!("the parameters of `{name}` cannot be told apart, as it takes a struct by value; remove `writes`")
    })?;
    let names = || declared.iter().filter_map(|parameter| parameter.name.as_ref());
    let scalars = |parameter: &Parameter| match *parameter {
        Parameter::At(position) => match declared.get(position - 1) {
            Some(found) => Ok(found.scalars.clone()),
            None if signature.variadic => {
                Ok(vec![signature.parameters.len().saturating_add(position - 1 - declared.len())])
            }
            None => Err(format!("`{name}` has no parameter {position}; it takes {}", declared.len())),
        },
        Parameter::Named(ref wanted) => {
            let found = declared.iter().find(|parameter| parameter.name.as_ref() == Some(wanted));
            found.map(|found| found.scalars.clone()).ok_or_else(|| {
                let hint = nearest(wanted, names()).map(|nearest| format!("did you mean `{nearest}`?"));
                let hint = hint.unwrap_or_else(|| "give its position, from 1".to_owned());
                format!("`{name}` has no parameter that is known as `{wanted}`; {hint}")
            })
        }
    };
    Ok(written.iter().map(scalars).collect::<Result<Vec<_>, _>>()?.concat())
}

fn from_debug_info(program: &Program, id: FunctionId) -> Option<Vec<Declared>> {
    let mut declared = Vec::<Declared>::new();
    let scalars = &program.declarations.functions.get(&id)?.parameters;
    for (index, scalar) in scalars.iter().enumerate() {
        let name = match scalar {
            ir::Parameter::Value { name, .. } | ir::Parameter::Copy { name, .. } => Some(name.clone()),
            ir::Parameter::Result { .. } => continue,
            ir::Parameter::Unknown => return None,
        };
        match declared.last_mut().filter(|last| last.name == name) {
            Some(last) => last.scalars.push(index),
            None => declared.push(Declared { name, scalars: vec![index] }),
        }
    }
    (scalars.len() == program[id].signature.parameters.len()).then_some(declared)
}

/// A declaration has no debug info, so a call shows how its parameters are passed, and the source what they are called.
fn from_prototype(program: &Program, id: FunctionId) -> Option<Vec<Declared>> {
    let blocks = program.functions.iter().flat_map(|function| &function.body).flat_map(|body| &body.blocks);
    let call = blocks.flat_map(|block| &block.instructions).find_map(|instruction| match &instruction.kind {
        InstructionKind::Call(call) if direct_callee(program, call.callee) == Some(id) => Some(call),
        _ => None,
    });
    let mut declared = Vec::<Declared>::new();
    for index in 0..program[id].signature.parameters.len() {
        match (call.and_then(|call| call.arguments.get(index)).map(|it| it.passing), declared.last_mut()) {
            (Some(Passing::Result { .. }), _) => {}
            (Some(Passing::Continued), Some(last)) => last.scalars.push(index),
            _ => declared.push(Declared { name: None, scalars: vec![index] }),
        }
    }
    let Some(names) = contracts::parameter_names(program, &program[id].name) else { return Some(declared) };
    let is_same_count = names.len() == declared.len();
    declared.iter_mut().zip(names).for_each(|(parameter, name)| parameter.name = name);
    is_same_count.then_some(declared)
}
