//! The commands of a linker script that decide which code is linked. Its layout of memory is not read here.

use std::path::PathBuf;

use super::command::Item;

const PUNCTUATION: &str = "(){};,=";

#[derive(Debug, Default)]
pub struct Script {
    pub items: Vec<Item>,
    pub folders: Vec<PathBuf>,
    pub needed: Vec<String>,
    /// Each symbol that is assigned outright, with the symbol that it equals if it is that simple.
    pub assignments: Vec<(String, Option<String>)>,
}

impl Script {
    pub fn parse(text: &str) -> Self {
        let (tokens, mut script) = (tokens(text), Self::default());
        for start in 0..tokens.len() {
            let is_statement = start == 0 || ["{", "}", ";", ")"].contains(&tokens[start - 1]);
            match tokens[start..] {
                ["INCLUDE", file, ..] => script.items.push(Item::Script(file.into())),
                ["SEARCH_DIR", "(", folder, ..] => script.folders.push(folder.trim_start_matches('=').into()),
                ["ENTRY" | "EXTERN", "(", ref rest @ ..] => script.needed.extend(listed(rest).map(str::to_owned)),
                ["INPUT" | "STARTUP", "(", ref rest @ ..] => script.items.extend(listed(rest).map(input)),
                ["GROUP", "(", ref rest @ ..] => {
                    script.items.extend([Item::GroupStart].into_iter().chain(listed(rest).map(input)));
                    script.items.push(Item::GroupEnd);
                }
                [name, "=", value, end, ..] if is_statement && as_symbol(name).is_some() => {
                    script.assignments.push((name.to_owned(), as_symbol(value).filter(|_| end == ";")));
                }
                _ => {}
            }
        }
        script
    }
}

pub fn as_symbol(expression: &str) -> Option<String> {
    let name = expression.trim();
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    is_name.then(|| name.to_owned())
}

fn input(name: &str) -> Item {
    name.strip_prefix("-l").map_or_else(|| Item::File(name.into()), |library| Item::Library(library.to_owned()))
}

/// The names up to the parenthesis that closes an open one.
fn listed<'t>(tokens: &[&'t str]) -> impl Iterator<Item = &'t str> {
    let mut depth = 1;
    let inside = tokens.iter().copied().take_while(move |&token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth > 0
    });
    inside.filter(|token| !["(", ")", ",", "AS_NEEDED"].contains(token))
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        if let Some(comment) = text.strip_prefix("/*") {
            text = comment.split_once("*/").map_or("", |(_, rest)| rest);
        } else if let Some(quoted) = text.strip_prefix('"') {
            let (token, rest) = quoted.split_once('"').unwrap_or((quoted, ""));
            tokens.push(token);
            text = rest;
        } else if text.is_empty() {
            return tokens;
        } else {
            let end = text.find(|next: char| next.is_whitespace() || PUNCTUATION.contains(next)).unwrap_or(text.len());
            let (token, rest) = text.split_at(end.max(1));
            tokens.push(token);
            text = rest;
        }
    }
}
