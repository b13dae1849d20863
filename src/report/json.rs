//! The JSON report. Scripts rely on these field names: add to them, but rename none.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::{Assumption, Caller, Check, Input, Report, Stats, Status};

const SCHEMA: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    target: &'a str,
    summary: Summary,
    checks: Vec<CheckRecord<'a>>,
    assumptions: &'a [Assumption],
    notes: &'a [String],
    stats: &'a Stats,
}

#[derive(Serialize)]
struct Summary {
    proved: usize,
    unreachable: usize,
    warning: usize,
    error: usize,
}

#[derive(Serialize)]
struct CheckRecord<'a> {
    kind: &'static str,
    status: &'static str,
    file: &'a str,
    line: u32,
    column: u32,
    function: &'a str,
    message: &'a str,
    notes: &'a [String],
    call_stack: Vec<CallerRecord<'a>>,
    proved_by: Option<&'static str>,
    witness: Option<Vec<InputRecord<'a>>>,
}

#[derive(Serialize)]
struct InputRecord<'a> {
    kind: &'static str,
    subject: &'a str,
    file: &'a str,
    line: u32,
    column: u32,
    value: &'a str,
    bits: &'a str,
}

impl<'a> From<&'a Input> for InputRecord<'a> {
    fn from(Input { location, kind, subject, value, bits }: &'a Input) -> Self {
        InputRecord { kind, subject, file: &location.file, line: location.line, column: location.column, value, bits }
    }
}

#[derive(Serialize)]
struct CallerRecord<'a> {
    function: &'a str,
    file: &'a str,
    line: u32,
}

impl<'a> From<&'a Check> for CheckRecord<'a> {
    fn from(check: &'a Check) -> Self {
        CheckRecord {
            kind: check.kind.name(),
            status: check.status.name(),
            file: &check.location.file,
            line: check.location.line,
            column: check.location.column,
            function: &check.function,
            message: &check.message,
            notes: &check.notes,
            call_stack: check.call_stack.iter().map(CallerRecord::from).collect(),
            proved_by: check.proved_by,
            witness: check.witness.as_ref().map(|inputs| inputs.iter().map(InputRecord::from).collect()),
        }
    }
}

impl<'a> From<&'a Caller> for CallerRecord<'a> {
    fn from(caller: &'a Caller) -> Self {
        CallerRecord { function: &caller.function, file: &caller.location.file, line: caller.location.line }
    }
}

impl Report {
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let document = Document {
            schema: SCHEMA,
            target: &self.target,
            summary: Summary {
                proved: self.count(Status::Proved),
                unreachable: self.count(Status::Unreachable),
                warning: self.count(Status::Warning),
                error: self.count(Status::Error),
            },
            checks: self.checks.iter().map(CheckRecord::from).collect(),
            assumptions: &self.assumptions,
            notes: &self.notes,
            stats: &self.stats,
        };
        let mut out = BufWriter::new(out);
        serde_json::to_writer_pretty(&mut out, &document)?;
        writeln!(out)?;
        out.flush()
    }
}
