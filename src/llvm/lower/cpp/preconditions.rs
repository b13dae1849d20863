//! The commonest preconditions of libstdc++, for bitcode that was made without `_GLIBCXX_ASSERTIONS`.
//!
//! Breaking one of these need not leave any object, so no other check would see it. Debug info gives the members.

use super::faults::BROKEN_PRECONDITION;
use super::{called, is_library};
use crate::ir::{BinaryOp, Fault, Operand, Predicate, Type};
use crate::llvm::ffi::{DebugType, Tag, VariableRecord};
use crate::llvm::lower::c_types::unqualified;
use crate::llvm::lower::function::FunctionLowering;

/// Only damaged debug info nests deeper.
const DEEPEST: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    IndexBelowSize,
    CountUpToSize,
    NotEmpty,
}

fn rule_of(function: &str) -> Option<Rule> {
    let (class, member) = function.strip_prefix("std::")?.strip_suffix("()")?.split_once("::")?;
    match (class, member) {
        ("_Optional_payload_base", "_M_get") => Some(Rule::NotEmpty),
        ("vector" | "span" | "basic_string_view", _) => match member {
            "operator[]" => Some(Rule::IndexBelowSize),
            "remove_prefix" | "remove_suffix" => Some(Rule::CountUpToSize),
            "front" | "back" | "pop_back" => Some(Rule::NotEmpty),
            _ => None,
        },
        _ => None,
    }
}

/// The offset and the type of a member of a class, or of a class in it.
fn find_member<'m>(class: DebugType<'m>, name: &str, depth: usize) -> Option<(i64, DebugType<'m>)> {
    let members = unqualified(class).filter(|class| class.tag() == Tag::Struct && depth < DEEPEST)?.members();
    let own = members.iter().find(|member| member.name() == name);
    own.and_then(|member| Some((member.offset() as i64, unqualified(member.base()?)?))).or_else(|| {
        members.iter().find_map(|member| {
            let (offset, ty) = find_member(member.base()?, name, depth + 1)?;
            Some((offset + member.offset() as i64, ty))
        })
    })
}

impl<'m> FunctionLowering<'_, 'm> {
    /// How many elements an object of the class holds.
    fn size_of_container(&mut self, object: Operand, class: DebugType<'m>) -> Option<Operand> {
        let (word, member) = (self.word_type(), |name| find_member(class, name, 0));
        // A span has a length of its own only if its type does not give one.
        let stated = class.name().strip_prefix("span<").and_then(|arguments| {
            let extent = arguments.rsplit(' ').next()?.trim_end_matches(['>', 'U', 'L']).parse::<u128>().ok()?;
            Some(extent).filter(|extent| extent >> (self.module.target.pointer_width - 1) == 0)
        });
        if let Some(extent) = stated {
            return Some(self.bits(word, extent));
        } else if let Some((offset, _)) = member("_M_engaged").filter(|_| class.name().starts_with("_Optional")) {
            let is_engaged = self.read(Type::Int(8), object, offset);
            return Some(self.resize(is_engaged, word));
        } else if let Some((offset, _)) = member("_M_len").or_else(|| member("_M_extent_value")) {
            return Some(self.read(word, object, offset));
        }
        let ((start, pointer), (finish, _)) = (member("_M_start")?, member("_M_finish")?);
        let element = unqualified(Some(pointer).filter(|it| it.tag() == Tag::Pointer)?.base()?)?.size();
        (element > 0).then(|| {
            let [start, finish] = [start, finish].map(|offset| self.read(Type::Pointer, object, offset));
            let [start, finish] = [start, finish].map(|pointer| self.resize(pointer, word));
            let bytes = self.binary(BinaryOp::Sub, finish, start);
            self.binary_with(BinaryOp::SDiv, bytes, element.into())
        })
    }

    /// Starts a function with a test, if it has a precondition and does not test that itself.
    pub fn check_precondition(&mut self, records: &[VariableRecord<'m>]) -> Option<()> {
        let name = (self.module.cpp.is_present && is_library(self.function))
            .then(|| self.module.readable_name(self.function))?;
        let rule = rule_of(&name)?;
        let mut callees = self.function.instructions().filter(|step| step.is_call()).filter_map(called);
        if callees.any(|callee| BROKEN_PRECONDITION.iter().any(|name| callee.name().contains(name))) {
            return None;
        }
        let class = unqualified(unqualified(records.iter().find(|record| record.name == "this")?.ty?)?.base()?)?;
        let parameters: Vec<_> = self.body.parameters.iter().map(|&register| self.body[register].ty).collect();
        if parameters != [Type::Pointer, self.word_type()][..if rule == Rule::NotEmpty { 1 } else { 2 }] {
            return None;
        }
        let key = format!("precondition {}", self.function.name());
        let test = self.routine((&key, &name), (&parameters, &[]), |code, given| {
            let Some(size) = code.size_of_container(given[0], class) else { return };
            let (is_broken, what) = match rule {
                Rule::IndexBelowSize => (code.compare(Predicate::Uge, given[1], size), "an index below the size"),
                Rule::CountUpToSize => (code.compare(Predicate::Ugt, given[1], size), "a count up to the size"),
                Rule::NotEmpty => (code.compare_with(Predicate::Eq, size, 0), "an object that is not empty"),
            };
            let messages =
                ["may not", "does not"].map(|does_not| format!("`{name}` needs {what}, and {does_not} get one"));
            code.when(is_broken, |code| {
                code.fail(Fault { messages, is_overrun: rule == Rule::IndexBelowSize });
                code.dead_end();
            });
        });
        let given: Vec<_> = self.body.parameters.iter().copied().map(Operand::Register).collect();
        self.call_to(test, &given);
        Some(())
    }
}
