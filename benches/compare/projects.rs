//! Measures `laf-llvm build` around whole firmware projects.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use crate::measure::{Cost, Runner};
use crate::programs::{Program, text};
use crate::tools::Tool;

#[derive(Deserialize)]
struct Report {
    checks: Vec<Check>,
    stats: Stats,
}

#[derive(Deserialize)]
struct Check {
    kind: String,
    status: String,
    file: String,
    line: u64,
    /// Left over by a run that ended early, for which one `incomplete` finding stands.
    #[serde(default)]
    unchecked: bool,
}

#[derive(Deserialize)]
struct Stats {
    functions_reached: u64,
    functions: u64,
    functions_linked: Option<u64>,
}

pub struct Table<'a> {
    pub scratch: &'a Path,
    pub timeout: u32,
    pub repeats: u32,
}

impl Table<'_> {
    /// One row for each project and each effort among `tools`.
    pub fn print(&self, projects: &[Program], tools: &[Tool]) {
        println!(
            "| Project | Effort | Lines | Errors | Incomplete | Functions reached | Build alone, CPU s | With it, CPU s | MB | |"
        );
        println!("|---|---|---|---|---|---|---|---|---|---|");
        for project in projects {
            let alone = self.after_cleaning(project, "build", &project.recipe.build, 0);
            for effort in tools.iter().filter(|tool| matches!(tool, Tool::Quick | Tool::Standard)).map(|it| it.name()) {
                let cells = alone.clone().and_then(|alone| self.analyse(project, effort, alone));
                let cells = cells.unwrap_or_else(|cause| format!("| | | | | | | {cause}"));
                println!("| {} | {effort} | {cells} |", project.name);
            }
        }
    }

    fn analyse(&self, project: &Program, effort: &str, alone: Cost) -> Result<String, String> {
        let scratch = self.scratch.join(&project.name);
        let (file, cache) = (text(&scratch.join(format!("{effort}.json"))), text(&scratch.join("cache")));
        let own = [
            "env",
            &format!("LAF_CACHE_DIR={cache}"),
            env!("CARGO_BIN_EXE_laf-llvm"),
            "build",
            "--effort",
            effort,
            "-o",
            &file,
        ];
        let recipe = &project.recipe;
        let command = [&own.map(str::to_owned)[..], &recipe.laf_llvm, &["--".to_owned()], &recipe.build].concat();
        let Cost { seconds, megabytes } = self.after_cleaning(project, effort, &command, 1)?;
        let contents = fs::read(&file).map_err(|error| format!("{file}: {error}"))?;
        let Report { checks, stats } = serde_json::from_slice(&contents).map_err(|error| format!("{file}: {error}"))?;
        let lines = |counts: fn(&Check) -> bool| {
            let findings = checks
                .iter()
                .filter(|check| ["warning", "error"].contains(&&*check.status) && !check.unchecked && counts(check));
            findings.map(|check| (&check.file, check.line)).collect::<BTreeSet<_>>().len()
        };
        let (all, errors, incomplete) =
            (lines(|_| true), lines(|check| check.status == "error"), lines(|check| check.kind == "incomplete"));
        let reach = format!("{} of {}", stats.functions_reached, stats.functions_linked.unwrap_or(stats.functions));
        Ok(format!(
            "{all} | {errors} | {incomplete} | {reach} | {:.1} | {seconds:.1} | {megabytes:.0} |",
            alone.seconds
        ))
    }

    /// The fastest of the runs, each from a clean tree and an empty cache.
    fn after_cleaning(&self, project: &Program, log: &str, words: &[String], worst_code: i32) -> Result<Cost, String> {
        if project.recipe.clean.is_empty() {
            return Err("its bench.toml has `build` and no `clean`".to_owned());
        }
        let scratch = self.scratch.join(&project.name);
        fs::create_dir_all(&scratch).map_err(|error| format!("{}: {error}", scratch.display()))?;
        let run = |log: &str, words, worst_code| {
            let log = &scratch.join(format!("{log}.log"));
            Runner { folder: &project.folder, log, timeout: self.timeout, repeats: 1 }.run(words, worst_code)
        };
        let mut costs = Vec::new();
        for _ in 0..self.repeats {
            let _ = fs::remove_dir_all(scratch.join("cache"));
            run("clean", &project.recipe.clean, 0)?;
            costs.push(run(log, words, worst_code)?);
        }
        Ok(costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap_or_default())
    }
}
