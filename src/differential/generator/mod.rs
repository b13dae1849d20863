//! Writes random freestanding C programs that have unknown inputs and real faults.
//!
//! A program grows from the templates of [`statements`] and [`expressions`], whose holes this module fills. `$hole` is
//! filled anew each time; with a digit, as in `$array1`, it is filled once for the whole template. Most templates are
//! safe unless a hole makes them slip by one, so that runs go deep and most checks can be proved.

mod expressions;
mod scope;
mod statements;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Write;

use fastrand::Rng;
use scope::{Role, Scope};

const PRELUDE: &str = include_str!("prelude.h");
const MAX_NESTING: usize = 3;

pub fn generate(seed: u64) -> String {
    Generator::new(seed).program()
}

struct Generator {
    random: Rng,
    scope: Scope,
    /// How often in a hundred a guard is wrong. Unguarded templates are few, so they are admitted more readily.
    recklessness: u32,
    /// Each program keeps to a few topics, so that their features meet each other often.
    topics: Vec<&'static [&'static str]>,
    statements_left: usize,
    nesting: usize,
    expression_depth: usize,
    in_loop: bool,
}

/// The state of one template while its holes are filled.
#[derive(Default)]
struct Expansion<'t> {
    bound: BTreeMap<&'t str, String>,
    /// What it has declared. A name comes into scope only with a body, so no initialiser reads it.
    declared: Vec<(Role, String)>,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let mut topics = vec![statements::ASSIGNMENTS];
        topics.extend(statements::TOPICS.iter().filter(|_| random.u32(..5) < 2));
        Generator {
            recklessness: [0, 2, 5, 12][random.usize(..4)],
            random,
            scope: Scope::default(),
            topics,
            statements_left: 0,
            nesting: 0,
            expression_depth: 0,
            in_loop: false,
        }
    }

    fn program(mut self) -> String {
        let mut text = self.expand(PRELUDE);
        let size = self.random.usize(2..14);
        for _ in 0..self.random.usize(..3) {
            let name = self.scope.fresh_name(Role::Function);
            self.scope.enter();
            self.scope.extend([(Role::Counter, "depth"), (Role::Integer, "given"), (Role::Pointer, "out")]);
            self.scope.extend([(Role::Itself, &name)]);
            let body = self.function_body(size / 2 + 1);
            writeln!(text, "static i32 {name}(i32 depth, i32 given, i32 *out) {{\n{body}}}").unwrap();
            self.scope.leave();
            self.scope.extend([(Role::Function, name)]);
        }
        let body = self.function_body(size);
        text + &format!("int main(void) {{\n{body}}}\n")
    }

    fn function_body(&mut self, statements: usize) -> String {
        self.statements_left = 2 * statements;
        let mut text = self.expand("$type $new_integer = input();\ni32 $new_integer = input() % $size;\n");
        for _ in 0..self.random.usize(1..5) {
            text += &(self.choose(statements::DECLARATIONS) + "\n");
        }
        text += &self.statements(statements);
        // Reading everything back shows what the analysis believes at the end.
        for name in self.scope.all(Role::Integer) {
            write!(text, "output({name}); ").unwrap();
        }
        text + &self.expand("\noutput($place); output($place);\nreturn $value;\n")
    }

    fn statements(&mut self, count: usize) -> String {
        let mut text = String::new();
        for _ in 0..count {
            if self.random.u32(..8) == 0 {
                text += &(self.choose(statements::DECLARATIONS) + "\n");
            }
            let is_plain = self.statements_left == 0 || self.nesting >= MAX_NESTING;
            let topic =
                if is_plain { statements::ASSIGNMENTS } else { self.topics[self.random.usize(..self.topics.len())] };
            self.statements_left = self.statements_left.saturating_sub(1);
            self.scope.enter();
            text += &(self.choose(topic) + "\n");
            self.scope.leave();
        }
        text
    }

    fn body(&mut self, is_loop: bool) -> String {
        let was_in_loop = self.in_loop;
        self.scope.enter();
        self.in_loop |= is_loop;
        self.nesting += 1;
        let count = self.random.usize(1..4);
        let text = self.statements(count);
        self.nesting -= 1;
        self.in_loop = was_in_loop;
        self.scope.leave();
        format!("{{\n{text}}}")
    }

    fn slips(&mut self) -> bool {
        self.random.u32(..100) < self.recklessness
    }

    /// Expands one of the templates. Those that start with `?` are unguarded.
    fn choose(&mut self, templates: &[&str]) -> String {
        loop {
            let template = templates[self.random.usize(..templates.len())];
            match template.strip_prefix('?') {
                None => return self.expand(template),
                Some(unguarded) if self.random.u32(..100) < 6 * self.recklessness => return self.expand(unguarded),
                Some(_) => {}
            }
        }
    }

    fn expand(&mut self, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        let mut expansion = Expansion::default();
        for piece in pieces {
            let is_in_name = |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '_';
            let (name, rest) = piece.split_at(piece.find(|letter| !is_in_name(letter)).unwrap_or(piece.len()));
            let hole = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            let filling = expansion.bound.get(name).cloned().unwrap_or_else(|| self.fill(hole, &mut expansion));
            text += &filling;
            text += rest;
            if hole != name {
                expansion.bound.insert(name, filling);
            }
        }
        self.scope.extend(expansion.declared);
        text
    }

    fn fill(&mut self, hole: &str, expansion: &mut Expansion) -> String {
        if let Some(role) = hole.strip_prefix("new_") {
            let role = Role::named(role);
            let name = self.scope.fresh_name(role);
            expansion.declared.push((role, name.clone()));
            return name;
        }
        if let Some((_, right, wrong)) = expressions::SLIPS.iter().find(|(name, ..)| *name == hole) {
            return if self.slips() { wrong } else { right }.to_string();
        }
        if let Some((_, choices)) = expressions::CHOICES.iter().find(|(name, _)| *name == hole) {
            return self.choose(choices);
        }
        match hole {
            "body" | "loop_body" => {
                self.scope.extend(expansion.declared.drain(..));
                self.body(hole == "loop_body")
            }
            "leave" if self.in_loop => self.choose(&["break;", "break;", "continue;", "return $value;"]),
            "leave" => self.expand("return $value;"),
            "small" => self.random.u32(..10).to_string(),
            "size" => self.random.u32(2..12).to_string(),
            "value" => self.expression(expressions::LEAVES, expressions::OPERATIONS),
            "real" => self.expression(expressions::REAL_LEAVES, expressions::REAL_OPERATIONS),
            "test" => self.test(),
            "variable" => self.pick(&[Role::Integer, Role::Counter]),
            "callee" => self.pick(&[Role::Function]),
            "recursion" if self.scope.all(Role::Itself).is_empty() => self.expand("countdown($value & 7)"),
            "recursion" => self.expand("(depth > 0 ? $itself(depth - 1, $value, $address) : $value)"),
            role => self.pick(&[Role::named(role)]),
        }
    }

    fn pick(&mut self, roles: &[Role]) -> String {
        self.scope.pick(roles, &mut self.random)
    }

    fn expression(&mut self, leaves: &[&str], operations: &[&str]) -> String {
        let is_leaf = self.random.usize(..5) < 2 + self.expression_depth * 2;
        self.expression_depth += 1;
        let text = self.choose(if is_leaf { leaves } else { operations });
        self.expression_depth -= 1;
        text
    }

    /// Often one that was made before, so that paths are correlated.
    fn test(&mut self) -> String {
        if self.random.u32(..3) == 0 && !self.scope.all(Role::Test).is_empty() {
            return self.choose(&["$earlier_test", "$earlier_test", "!$earlier_test"]);
        }
        let text = self.expression(expressions::COMPARISONS, expressions::TESTS);
        self.scope.remember_test(text.clone());
        text
    }
}
