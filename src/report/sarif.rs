//! SARIF 2.1.0. It has the findings, hidden ones too, and not the checks that hold.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::source::SourceFile;
use super::triage::Finding;
use super::{Check, Hidden, Location, Report, printable};
use crate::checks::Kind;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT: &str = "%SRCROOT%";
/// Viewers cannot show a witness of any length.
const MOST_STEPS: usize = 100;

struct Writer<'a> {
    report: &'a Report,
    /// For each file, its `artifactLocation` and its text.
    files: HashMap<&'a str, (Value, Option<SourceFile>)>,
}

impl Report {
    pub fn write_sarif(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = Writer { report: self, files: HashMap::new() };
        let findings = self.findings().into_iter().filter(|finding| !finding.lead().is_unchecked());
        let results: Vec<_> = findings.map(|finding| writer.result(&finding)).collect();
        let log = json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {
                    "name": env!("CARGO_PKG_NAME"),
                    "version": env!("CARGO_PKG_VERSION"),
                    "semanticVersion": env!("CARGO_PKG_VERSION"),
                    "rules": Kind::ALL.map(rule),
                }},
                "invocations": [{
                    "executionSuccessful": true,
                    "ruleConfigurationOverrides": Vec::from_iter(self.kinds_not_checked.iter().copied().map(disabled)),
                    "toolExecutionNotifications": writer.notifications(),
                }],
                "originalUriBaseIds": {ROOT: {"description": message("The root of the sources")}},
                "columnKind": "utf16CodeUnits",
                "results": results,
                "properties": {"target": self.target, "verdict": self.verdict(&self.triage()), "summary": self.summary()},
            }],
        });
        serde_json::to_writer_pretty(&mut *out, &log)?;
        writeln!(out)
    }
}

/// Braces would be placeholders, and `[text](target)` a link.
fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn message(text: &str) -> Value {
    json!({"text": escaped(&printable(text))})
}

fn rule(kind: Kind) -> Value {
    let explanation = kind.explanation();
    let name: String =
        kind.name().split('-').flat_map(|word| [word[..1].to_uppercase(), word[1..].to_owned()]).collect();
    let tags = ["correctness".to_owned()]
        .into_iter()
        .chain(kind.definition().weakness.map(|id| format!("external/cwe/cwe-{id}")));
    json!({
        "id": kind.name(),
        "name": name,
        "shortDescription": message(&explanation.summary()),
        "fullDescription": message(&format!("{} To settle it, {}.", explanation.summary(), explanation.remedy())),
        "help": {"text": explanation.text(), "markdown": explanation.markdown},
        "defaultConfiguration": {"level": "warning"},
        "properties": {"tags": tags.collect::<Vec<_>>()},
    })
}

fn disabled(kind: Kind) -> Value {
    json!({"descriptor": {"id": kind.name(), "index": kind as usize}, "configuration": {"enabled": false}})
}

fn artifact(path: &Path) -> Value {
    let encode = |&byte: &u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri: String = path.as_os_str().as_encoded_bytes().iter().map(encode).collect();
    if path.is_absolute() { json!({"uri": format!("file://{uri}")}) } else { json!({"uri": uri, "uriBaseId": ROOT}) }
}

impl<'a> Writer<'a> {
    fn location(&mut self, place: &'a Location) -> Value {
        let report = self.report;
        let (artifact, source) = self
            .files
            .entry(&place.file)
            .or_insert_with(|| (artifact(&report.path_from_root(&place.file)), report.source_to_show(&place.file)));
        // Viewers want a line, so what is said of a whole file stands at its first.
        let mut region = json!({"startLine": place.line.max(1)});
        if place.line != 0 && place.column != 0 {
            let before = source.as_ref().and_then(|source| source.text_before(place));
            region["startColumn"] = before.map_or(place.column as usize, |text| text.encode_utf16().count() + 1).into();
        }
        json!({"physicalLocation": {"artifactLocation": artifact, "region": region}})
    }

    /// `None` if nothing comes before the finding itself.
    fn flow(&mut self, title: &str, steps: Vec<(&'a Location, String)>, check: &'a Check) -> Option<Value> {
        let placed = steps.into_iter().filter(|(place, _)| !place.file.is_empty());
        let steps: Vec<_> = placed.chain([(&check.location, check.message.clone())]).collect();
        let locations = steps[steps.len().saturating_sub(MOST_STEPS)..].iter().map(|(place, text)| {
            let mut location = self.location(place);
            location["message"] = message(text);
            json!({"location": location})
        });
        let flow = json!({"message": message(title), "threadFlows": [{"locations": locations.collect::<Vec<_>>()}]});
        (steps.len() > 1).then_some(flow)
    }

    fn result(&mut self, finding: &Finding<'a>) -> Value {
        let (check, others) = (finding.lead(), finding.others());
        let callees = check.call_stack.iter().skip(1).map(|caller| &caller.function).chain([&check.function]);
        let calls = check.call_stack.iter().zip(callees);
        let calls = calls.map(|(caller, callee)| (&caller.location, format!("`{}` calls `{callee}`", caller.function)));
        let origins = check.origins.iter().map(|origin| (&origin.location, origin.message.clone()));
        let inputs = check.witness.iter().flatten().map(|input| (&input.location, input.event()));
        let flows = [
            self.flow("Where the value comes from", origins.collect(), check),
            self.flow("The calls that lead here", calls.collect(), check),
            self.flow("A run that fails", inputs.collect(), check),
        ];
        let lines = others.iter().map(|other| format!("Also {}: {}", other.kind, other.message));
        let lines = [check.message.clone()].into_iter().chain(lines);
        let lines = lines.chain(check.origins.iter().map(|origin| format!("From: {origin}")));
        let lines = lines.chain(finding.notes().into_iter().map(|note| format!("Note: {note}")));
        let mut remedy = check.remedy_lines();
        remedy[0] = format!("To settle it, {}{}", remedy[0], if remedy.len() == 1 { "." } else { "" });
        let lines = lines.map(|line| line + ".").chain(remedy).map(|line| printable(&line));
        let suppression = |hidden: &Hidden| {
            let kind = if matches!(hidden, Hidden::Comment(_)) { "inSource" } else { "external" };
            json!({"kind": kind, "justification": hidden.reason()})
        };
        let mut location = self.location(&check.location);
        if !check.function.is_empty() {
            location["logicalLocations"] = json!([{"name": check.function, "kind": "function"}]);
        }
        let mut result = json!({
            "ruleId": check.kind.name(),
            "ruleIndex": check.kind as usize,
            "level": check.status.name(),
            "message": {"text": escaped(&lines.collect::<Vec<_>>().join("\n"))},
            "locations": [location],
            "suppressions": Vec::from_iter(check.hidden.as_ref().map(suppression)),
            "properties": {"kinds": finding.kinds(), "priority": check.priority()},
        });
        for print in check.fingerprint.iter().chain(&check.statement_fingerprint) {
            result["partialFingerprints"][format!("lafFinding/v{}", print.version)] =
                format!("{}:{}", print.hash, print.rank).into();
        }
        if flows.iter().any(Option::is_some) {
            result["codeFlows"] = flows.into_iter().flatten().collect();
        }
        result
    }

    fn notifications(&mut self) -> Vec<Value> {
        let report = self.report;
        let note = |text: &str| json!({"level": "note", "message": message(text)});
        let assumed = report.assumptions.iter().map(|it| note(&format!("Assumed of {}: {}", it.subject, it.message)));
        let mut notes: Vec<_> = assumed.chain(report.notes.iter().map(|text| note(text))).collect();
        for unused in &report.unused_ignores {
            let mut note = note(&unused.message);
            note["locations"] = json!([self.location(&unused.location)]);
            notes.push(note);
        }
        notes
    }
}
