//! The outcome of a run in a few words, with all that it does not vouch for.

use super::triage::Triage;
use super::{Reason, Report, Status, counted};

impl Report {
    /// Whether the run fails: it has a finding that counts, or has reached too little.
    pub fn fails(&self) -> bool {
        let counts = |check: &super::Check| check.is_shown() && !self.newer_kinds.contains(&check.kind);
        self.checks.iter().any(counts) || self.shortfall.is_some()
    }

    /// Fails the run unless so many percent of the linked functions were reached.
    pub fn require_reach(&mut self, percent: f64) {
        let (reached, linked) = (self.stats.functions_reached as f64, self.stats.functions_linked as f64);
        if 100.0 * reached < percent * linked {
            // Rounded down, so that it never reads as enough.
            let share = (1000.0 * reached / linked).floor() / 10.0;
            let shortfall = format!("{share}% of the functions were reached, and --min-reach asks for {percent}%");
            self.notes.push(shortfall.clone());
            self.shortfall = Some(shortfall);
        }
    }

    pub(super) fn verdict(&self, triage: &Triage<'_>) -> String {
        let mut verdict = match triage.findings.len() {
            0 if self.has_findings() => "unfinished".to_owned(),
            0 => "no findings".to_owned(),
            count => format!("{} from {}", counted(count, "finding"), counted(triage.causes.len(), "cause")),
        };
        if self.shortfall.is_some() {
            verdict += ", and below --min-reach";
        }
        match self.left_out().join(", ") {
            left_out if left_out.is_empty() => verdict,
            left_out => format!("{verdict} ({left_out})"),
        }
    }

    fn left_out(&self) -> Vec<String> {
        let cut_off = self.unreached.iter().filter(|code| code.reason == Reason::Stopped);
        let hidden_errors = self.checks.iter().filter(|check| check.status == Status::Error && check.hidden.is_some());
        let counts = [
            (self.kinds_not_checked.len(), "kind", "not checked"),
            (self.checks.iter().filter(|check| check.is_unchecked()).count(), "check", "unfinished"),
            (self.stats.functions_linked.saturating_sub(self.stats.functions_reached), "function", "not reached"),
            (cut_off.map(|code| code.lines.len()).sum(), "line", "cut off"),
            (self.stats.functions_coarsened, "function", "coarsened"),
            (hidden_errors.count(), "error", "hidden"),
        ];
        let present = counts.into_iter().filter(|&(count, ..)| count > 0);
        present.map(|(count, noun, state)| format!("{} {state}", counted(count, noun))).collect()
    }
}
