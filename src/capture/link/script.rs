//! The commands of a linker script that decide which code is linked. Its layout of memory is not read here.

use std::path::PathBuf;

use super::assignment::{Assignment, is_symbol};
use super::command::Item;

const PUNCTUATION: &str = "(){};,=";

#[derive(Debug, Default)]
pub struct Script {
    pub items: Vec<Item>,
    pub folders: Vec<PathBuf>,
    pub needed: Vec<String>,
    pub assignments: Vec<Assignment>,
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
                [keyword @ ("PROVIDE" | "PROVIDE_HIDDEN" | "HIDDEN"), "(", name, "=", ref rest @ ..] => {
                    script.assign(name, rest, keyword != "HIDDEN");
                }
                [name, "=", ref rest @ ..] if is_statement && is_symbol(name) => script.assign(name, rest, false),
                // As in `name += 4`, where the operator may have stuck to the name.
                [word, "=", ref rest @ ..]
                | [word, "+" | "-" | "*" | "/" | "&" | "|" | "<<" | ">>", "=", ref rest @ ..]
                    if is_statement =>
                {
                    let name = word.trim_end_matches(['+', '-', '*', '/', '&', '|', '<', '>']);
                    let operand = rest.split(|&token| token == ";").next().unwrap_or_default();
                    script.assign(name, &[&[name, "|"], operand].concat(), false);
                }
                _ => {}
            }
        }
        script
    }

    /// The expression is the start of `rest`.
    fn assign(&mut self, name: &str, rest: &[&str], is_fallback: bool) {
        let expression: String = inside(rest).take_while(|&token| token != ";" && token != "}").collect();
        self.assignments.extend(is_symbol(name).then(|| Assignment::new(name, &expression, is_fallback)));
    }
}

fn input(name: &str) -> Item {
    name.strip_prefix("-l").map_or_else(|| Item::File(name.into()), |library| Item::Library(library.to_owned()))
}

fn listed<'t>(tokens: &[&'t str]) -> impl Iterator<Item = &'t str> {
    inside(tokens).filter(|token| !["(", ")", ",", "AS_NEEDED"].contains(token))
}

/// The tokens up to the parenthesis that closes an open one.
fn inside<'t>(tokens: &[&'t str]) -> impl Iterator<Item = &'t str> {
    let mut depth = 1;
    tokens.iter().copied().take_while(move |&token| {
        depth += i32::from(token == "(") - i32::from(token == ")");
        depth > 0
    })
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
