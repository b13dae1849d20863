//! Contracts from gcc's `nonnull` and `access` attributes.
//!
//! Clang leaves both out of the IR of a declaration, so they are read from the source: the files that debug info names,
//! and the headers that those include in quotes. A macro whose own text has such an attribute is expanded.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::{Contract, Extent, Pointee, Usage};
use crate::ir::{Function, Program, Type};

pub fn attach(program: &mut Program) {
    let is_wanted = |function: &Function| {
        function.body.is_none() && function.contract.is_none() && function.signature.parameters.contains(&Type::Pointer)
    };
    let functions = program.functions.iter().enumerate().filter(|(_, function)| is_wanted(function));
    let wanted: BTreeMap<String, usize> = functions.map(|(index, function)| (function.name.clone(), index)).collect();
    if wanted.is_empty() {
        return;
    }
    let (pointer_size, sources) = (u64::from(program.target.pointer_width / 8), sources(program));
    let definitions = sources.iter().flat_map(|text| text.lines()).filter(|line| has_attribute(line));
    let macros: Macros = definitions.filter_map(Macro::parse).collect();
    for text in sources.iter().filter(|text| has_attribute(text) || macros.keys().any(|name| text.contains(name))) {
        let tokens = expanded(&tokens(text), &macros);
        for declaration in tokens.split(|token| [";", "{", "}"].contains(token)) {
            let is_name =
                |&place: &usize| wanted.contains_key(declaration[place]) && group(declaration, place).is_some();
            let Some(place) = (0..declaration.len()).find(is_name) else { continue };
            let function = &mut program.functions[wanted[declaration[place]]];
            function.contract = contract(function, declaration, place, pointer_size).or(function.contract.take());
        }
    }
}

/// What the prototype of a function calls its parameters, if the source shows one.
pub fn parameter_names(program: &Program, function: &str) -> Option<Vec<Option<String>>> {
    let is_name = |token: &&str| token.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    let name_in = |parameter: &&[&str]| match parameter.windows(3).find(|three| three[..2] == ["(", "*"]) {
        Some(pointer_to_function) => Some(pointer_to_function[2]).filter(is_name).map(str::to_owned),
        None => {
            let declarator = parameter.split(|&token| token == "[" || token == "__attribute__").next()?;
            declarator.get(1..)?.last().copied().filter(is_name).map(str::to_owned)
        }
    };
    sources(program).iter().filter(|text| text.contains(function)).find_map(|text| {
        tokens(text).split(|token| [";", "{", "}"].contains(token)).find_map(|declaration| {
            // Before the name of a function that is declared, and not called, there is only its type.
            let place = declaration.iter().position(|&token| token == function).filter(|&place| place > 0)?;
            let is_of_type =
                |token: &&str| *token == "*" || (is_name(token) && !["return", "else", "do"].contains(token));
            let mut parameters = group(declaration, place).filter(|_| declaration[..place].iter().all(is_of_type))?;
            parameters.retain(|parameter| !matches!(parameter, [] | ["void"] | [".", ".", "."]));
            Some(parameters.iter().map(name_in).collect())
        })
    })
}

fn has_attribute(text: &str) -> bool {
    text.contains("nonnull") || text.contains("access")
}

struct Macro<'s> {
    parameters: Option<Vec<&'s str>>,
    body: Vec<&'s str>,
}

type Macros<'s> = BTreeMap<&'s str, Macro<'s>>;

impl<'s> Macro<'s> {
    fn parse(line: &'s str) -> Option<(&'s str, Macro<'s>)> {
        let definition = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")?.trim_start();
        let tokens = tokens(definition);
        let name = *tokens.first().filter(|_| tokens.contains(&"__attribute__"))?;
        if !definition[name.len()..].starts_with('(') {
            return Some((name, Macro { parameters: None, body: tokens[1..].to_vec() }));
        }
        let named = |part: &&[&'s str]| part.first().copied().filter(|&first| first != ".").unwrap_or("__VA_ARGS__");
        let parameters = Some(group(&tokens, 0)?.iter().map(named).collect());
        Some((name, Macro { parameters, body: tokens[tokens.iter().position(|&token| token == ")")? + 1..].to_vec() }))
    }
}

fn expanded<'s>(tokens: &[&'s str], macros: &Macros<'s>) -> Vec<&'s str> {
    let (mut result, mut place) = (Vec::new(), 0);
    while let Some(&token) = tokens.get(place) {
        match (macros.get(token), macros.contains_key(token).then(|| group(tokens, place)).flatten()) {
            (Some(Macro { parameters: Some(parameters), body }), Some(arguments)) => {
                for word in body {
                    // The last parameter takes all the arguments that are left.
                    let end = |index: usize| if index + 1 == parameters.len() { arguments.len() } else { index + 1 };
                    let given = parameters.iter().position(|it| it == word).and_then(|it| arguments.get(it..end(it)));
                    result.extend(given.map_or(vec![*word], |given| given.join(&",")));
                }
                place += 1 + arguments.iter().map(|argument| argument.len() + 1).sum::<usize>();
            }
            (Some(Macro { parameters: None, body }), _) => result.extend(body),
            _ => result.push(token),
        }
        place += 1;
    }
    result
}

fn sources(program: &Program) -> Vec<String> {
    let mut pending: Vec<PathBuf> = program.files.iter().map(|file| file.path.clone()).collect();
    let folders: BTreeSet<PathBuf> = pending.iter().filter_map(|path| Some(path.parent()?.to_owned())).collect();
    let (mut seen, mut texts) = (BTreeSet::new(), Vec::new());
    while let Some(path) = pending.pop() {
        let is_new = path.is_file() && path.canonicalize().is_ok_and(|path| seen.insert(path));
        let Some(text) = is_new.then(|| crate::text::read(&path).ok()).flatten() else { continue };
        let includes = text.lines().filter(|line| line.trim_start().starts_with('#') && line.contains("include"));
        for name in includes.filter_map(|line| line.split('"').nth(1)) {
            let places = path.parent().into_iter().chain(folders.iter().map(PathBuf::as_path));
            pending.extend(places.map(|folder| folder.join(name)).find(|header| header.is_file()));
        }
        texts.push(text);
    }
    texts
}

/// Names, numbers and single signs, without comments and the lines of the preprocessor.
fn tokens(mut text: &str) -> Vec<&str> {
    let (is_in_name, mut tokens) = (|letter: char| letter.is_ascii_alphanumeric() || letter == '_', Vec::new());
    while let Some(first) = text.chars().next() {
        let past = |end: &str| text.find(end).map_or(text.len(), |start| start + end.len());
        let length = match first {
            '/' if text.starts_with("/*") => past("*/"),
            '/' if text.starts_with("//") => past("\n"),
            '#' if text.starts_with("#if 0") => past("#e"),
            '#' => past("\n"),
            _ if first.is_whitespace() => first.len_utf8(),
            _ => {
                let length = text.find(|letter| !is_in_name(letter)).unwrap_or(text.len()).max(first.len_utf8());
                tokens.push(&text[..length]);
                length
            }
        };
        text = &text[length..];
    }
    tokens
}

/// What stands between the commas of the parentheses that follow a token.
fn group<'t, 's>(tokens: &'t [&'s str], place: usize) -> Option<Vec<&'t [&'s str]>> {
    let inside = tokens[place + 1..].strip_prefix(&["("])?;
    let (mut depth, mut start, mut parts) = (0, 0, Vec::new());
    for (index, &token) in inside.iter().enumerate() {
        if depth == 0 && (token == "," || token == ")") {
            parts.push(&inside[std::mem::replace(&mut start, index + 1)..index]);
        }
        depth += i32::from(token == "(") - i32::from(token == ")");
        if depth < 0 {
            return Some(parts);
        }
    }
    None
}

/// The size of what a parameter points to, or 1 if its words do not tell.
fn element_size(parameter: &[&str], pointer_size: u64) -> u64 {
    let int_size = pointer_size.min(4);
    let size = |word: &&str| match word.trim_start_matches('u') {
        "short" | "int16_t" => Some(2),
        "float" | "int32_t" => Some(4),
        "long" => Some(pointer_size.max(4)),
        "size_t" | "intptr_t" => Some(pointer_size),
        "int64_t" => Some(8),
        "char" => Some(1),
        _ => None,
    };
    let is_int = parameter.contains(&"int") || parameter.contains(&"unsigned");
    match parameter.iter().filter(|&&token| token == "*").count() {
        2.. => pointer_size,
        _ => parameter.iter().find_map(size).unwrap_or(if is_int { int_size } else { 1 }),
    }
}

/// `name` is the place of the function's name in the declaration. `None` if it has neither attribute.
fn contract(function: &Function, declaration: &[&str], name: usize, pointer_size: u64) -> Option<Contract> {
    let (types, mut declared) = (&function.signature.parameters, group(declaration, name)?);
    declared.retain(|parameter| parameter != &["."; 3]);
    let mut parameters: Vec<_> = types.iter().map(|&ty| (ty == Type::Pointer).then_some(Pointee::UNKNOWN)).collect();
    // A struct that is passed or returned by value renumbers the parameters.
    if declared.len() != types.len() || !declaration.iter().any(|&token| ["__attribute__", "gnu"].contains(&token)) {
        return None;
    }
    let (unchanged, place_of) =
        (parameters.clone(), |part: &&[&str]| part.first()?.parse::<usize>().ok()?.checked_sub(1));
    for (place, token) in declaration.iter().enumerate() {
        let parts = group(declaration, place).unwrap_or_default();
        let mut places: Vec<usize> = parts.iter().filter_map(place_of).collect();
        // An attribute among the parameters is that of the one that it stands in.
        places.extend(
            declared.iter().position(|parameter| parameter.as_ptr_range().contains(&std::ptr::from_ref(token))),
        );
        match (token.trim_matches('_'), &places[..]) {
            ("nonnull", _) => {
                let named = parameters.iter_mut().enumerate().filter(|it| places.is_empty() || places.contains(&it.0));
                named.filter_map(|it| it.1.as_mut()).for_each(|pointee| pointee.may_be_null = false);
            }
            ("access", &[pointer, ref count @ ..]) => {
                let mode = parts[0].first().map(|mode| mode.trim_matches('_'));
                let pointee = parameters.get_mut(pointer)?.as_mut()?;
                let unit = element_size(declared[pointer], pointer_size);
                pointee.usage =
                    if matches!(mode, Some("write_only" | "read_write")) { Usage::Update } else { Usage::Follow };
                pointee.extent = match count.first().filter(|&&by| matches!(types.get(by), Some(Type::Int(_)))) {
                    Some(&by) => Extent::Counted { by, unit },
                    None => Extent::Bytes(if mode == Some("none") { 0 } else { unit }),
                };
                // With a count, only zero of them may be at null.
                pointee.may_be_null &= count.is_empty();
            }
            _ => {}
        }
    }
    let is_variadic = function.signature.variadic;
    (parameters != unchanged).then_some(Contract { parameters, is_variadic, ..Contract::default() })
}
