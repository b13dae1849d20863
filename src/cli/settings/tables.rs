//! Reads the tables of a settings file that describe the environment.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::platform::environment::{
    Environment, Function, Handler, Like, Parameter, Range, Register, Task, Variable, nearest,
};

/// Each table, with its keys.
const TABLES: [(&str, &[&str]); 5] = [
    ("register", &["address", "name", "size", "range", "keeps", "reset"]),
    ("variable", &["name", "range"]),
    ("function", &["name", "returns", "writes", "like"]),
    ("handler", &["name", "priority", "after", "never"]),
    ("task", &["entry", "priority", "stack", "after"]),
];

/// An offset in the file, and what is wrong there.
pub type Problem = (usize, String);

/// Whether a key at the top of the file is for `read`.
pub fn is_table(key: &str, value: &DeValue<'_>) -> bool {
    let has_tables = value.as_array().is_some_and(|items| items.iter().any(|item| item.get_ref().is_table()));
    TABLES.iter().any(|table| table.0 == key) || has_tables
}

/// Adds the entries of one table. `place` names the file and the line of an offset.
pub fn read(
    key: &Spanned<impl AsRef<str>>,
    value: &DeValue<'_>,
    place: &dyn Fn(usize) -> String,
    environment: &mut Environment,
) -> Result<(), Problem> {
    let (start, table) = (key.span().start, key.get_ref().as_ref());
    let Some(&(_, keys)) = TABLES.iter().find(|known| known.0 == table) else {
        let cause = match nearest(table, TABLES.map(|known| known.0)) {
            Some(known) => format!("unknown table `{table}`; did you mean `[[{known}]]`?"),
            None => format!("unknown table `{table}`; the tables are {}", listed(TABLES.map(|known| known.0))),
        };
        return Err((start, cause));
    };
    let misshapen = || (start, format!("write each entry under its own `[[{table}]]`, with two brackets"));
    for item in value.as_array().ok_or_else(misshapen)?.iter() {
        let entry = Entry { start: item.span().start, table, values: item.get_ref().as_table().ok_or_else(misshapen)? };
        entry.check_keys(keys)?;
        let place = place(entry.start);
        match table {
            "register" => environment.registers.push(entry.register(place)?),
            "variable" => {
                let name = entry.new_name(environment.variables.iter().map(|it| (&it.name, &it.place)))?;
                environment.variables.push(Variable { place, name, range: entry.range("range")? });
            }
            "function" => {
                let name = entry.new_name(environment.functions.iter().map(|it| (&it.name, &it.place)))?;
                environment.functions.push(entry.function(place, name)?);
            }
            "task" => environment.tasks.push(entry.task(place)?),
            _ => {
                let name = entry.new_name(environment.handlers.iter().map(|it| (&it.name, &it.place)))?;
                environment.handlers.push(entry.handler(place, name)?);
            }
        }
    }
    Ok(())
}

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

fn integer<T: TryFrom<i128>>(value: &DeValue<'_>) -> Option<T> {
    let number = value.as_integer()?;
    i128::from_str_radix(number.as_str(), number.radix()).ok()?.try_into().ok()
}

fn name(value: &DeValue<'_>) -> Option<String> {
    value.as_str().filter(|name| !name.is_empty() && !name.contains(char::is_control)).map(str::to_owned)
}

struct Entry<'e> {
    start: usize,
    table: &'e str,
    values: &'e DeTable<'e>,
}

impl Entry<'_> {
    fn check_keys(&self, known: &[&str]) -> Result<(), Problem> {
        let unknown = self.values.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else { return Ok(()) };
        let hint = match nearest(key.get_ref(), known) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("it takes {}, and options stand above the first table", listed(known.iter().copied())),
        };
        Err((key.span().start, format!("`[[{}]]` has no key `{}`; {hint}", self.table, key.get_ref())))
    }

    fn get<T>(
        &self,
        key: &str,
        expected: &str,
        read: impl Fn(&DeValue<'_>) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let refusal = |value: &Spanned<_>| (value.span().start, format!("`{key}` takes {expected}"));
        self.values.get(key).map(|value| read(value.get_ref()).ok_or_else(|| refusal(value))).transpose()
    }

    fn require(&self, holds: bool, cause: &str) -> Result<(), Problem> {
        if holds { Ok(()) } else { Err((self.start, format!("this `[[{}]]` {cause}", self.table))) }
    }

    fn switch(&self, key: &str) -> Result<bool, Problem> {
        Ok(self.get(key, "true or false", |value| value.as_bool())? == Some(true))
    }

    fn name(&self, key: &str) -> Result<Option<String>, Problem> {
        self.get(key, "a name in quotes", name)
    }

    fn new_name<'a>(&self, mut earlier: impl Iterator<Item = (&'a String, &'a String)>) -> Result<String, Problem> {
        let name = self.name("name")?.unwrap_or_default();
        self.require(!name.is_empty(), "needs a `name`")?;
        match earlier.find(|other| *other.0 == name) {
            Some((_, place)) => Err((self.start, format!("`{name}` already has an entry, at {place}; join the two"))),
            None => Ok(name),
        }
    }

    fn range(&self, key: &str) -> Result<Option<Range>, Problem> {
        self.get(key, "two integers of at most 64 bits, the lesser first, such as [0, 255]", |value| {
            let [least, most] = &value.as_array()?[..] else { return None };
            let range = Range { least: integer(least.get_ref())?, most: integer(most.get_ref())? };
            (range.least <= range.most && range.fits(64)).then_some(range)
        })
    }

    fn register(&self, place: String) -> Result<Register, Problem> {
        let address = self.get("address", "a number with no quotes, such as 0x40020070", integer)?;
        let register = Register {
            place,
            name: self.name("name")?,
            address: address.unwrap_or(0),
            size: self
                .get("size", "1, 2, 4 or 8, in bytes", |it| integer(it).filter(|it| matches!(it, 1 | 2 | 4 | 8)))?,
            field: None,
            range: self.range("range")?,
            keeps: self.switch("keeps")?,
            reset: self.get("reset", "a number that is not negative", integer)?,
        };
        self.require(address.is_some() != register.name.is_some(), "needs either an `address` or a `name`")?;
        self.require(
            register.size.is_none() || address.is_some(),
            "gets its `size` from the SVD file; remove that key",
        )?;
        self.require(register.range.is_some() != register.keeps, "needs either a `range` or `keeps = true`")?;
        self.require(register.keeps || register.reset.is_none(), "has a `reset`, which needs `keeps = true`")?;
        Ok(register)
    }

    fn function(&self, place: String, name: String) -> Result<Function, Problem> {
        let parameter = |value: &DeValue<'_>| match integer(value) {
            Some(position) => (position > 0).then_some(Parameter::At(position)),
            None => self::name(value).map(Parameter::Named),
        };
        let writes = self.get("writes", "a list of parameters, by name or by position from 1", |value| {
            value.as_array()?.iter().map(|item| parameter(item.get_ref())).collect()
        })?;
        let like = self.get("like", &format!("one of {}", listed(Like::NAMES.map(|it| it.0))), |value| {
            Like::NAMES.into_iter().find(|known| Some(known.0) == value.as_str()).map(|known| known.1)
        })?;
        let function = Function { place, name, returns: self.range("returns")?, writes, like };
        self.require(like.is_none() || function.writes.is_none(), "has `like`, which already says what it `writes`")?;
        let gives_pointer = matches!(like, Some(Like::Malloc | Like::Memcpy));
        self.require(!gives_pointer || function.returns.is_none(), "has `like`, which already says what it `returns`")?;
        Ok(function)
    }

    fn task(&self, place: String) -> Result<Task, Problem> {
        let priority = self.get("priority", "an integer; the larger, the more urgent", integer)?;
        let entry = self.name("entry")?.unwrap_or_default();
        self.require(!entry.is_empty(), "needs an `entry`")?;
        Ok(Task {
            place,
            entry,
            priority,
            stack: self.get("stack", "a number of bytes", integer)?,
            after: self.name("after")?,
        })
    }

    fn handler(&self, place: String, name: String) -> Result<Handler, Problem> {
        let priority = self.get("priority", "an integer; the larger, the less urgent", integer)?;
        let handler = Handler { place, name, priority, after: self.name("after")?, never: self.switch("never")? };
        self.require(!handler.never || handler.after.is_none(), "has both `after` and `never = true`; keep one")?;
        Ok(handler)
    }
}
