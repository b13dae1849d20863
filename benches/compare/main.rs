//! Runs laf-llvm beside other analysers, and prints a Markdown table. docs/performance.md has the method.

mod generated;
mod measure;
mod programs;
mod projects;
mod tools;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use self::measure::Cost;
use self::programs::Program;
use self::tools::{Bench, Outcome, Tool};

const SCRATCH: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/compare");

#[derive(Parser)]
#[command(name = "compare")]
struct Arguments {
    /// `generated`, `packages`, or a folder in which each C file, bitcode file and subfolder is a program or a project
    #[arg(default_values = ["generated", "packages"])]
    sets: Vec<PathBuf>,

    /// Those that are not installed are left out
    #[arg(long, value_delimiter = ',', default_value = "quick,standard,eva,ikos")]
    tools: Vec<Tool>,

    /// Measure only the programs whose name contains this
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,

    /// Give up a run after so many seconds
    #[arg(long, value_name = "S", default_value_t = 600)]
    timeout: u32,

    /// Take the fastest of so many runs
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,

    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    match compare(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("compare: error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn compare(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let Arguments { sets, tools, only, timeout, repeats, .. } = arguments;
    let (tools, missing): (Vec<Tool>, Vec<Tool>) = tools.into_iter().partition(|tool| tool.is_installed());
    missing.iter().for_each(|tool| eprintln!("compare: {} is not on PATH, so it is left out", tool.name()));
    fs::create_dir_all(SCRATCH)?;
    let mut programs = Vec::new();
    for set in sets {
        programs.extend(match set.to_str() {
            Some("generated") => programs::generate(Path::new(SCRATCH))?,
            Some("packages") => programs::from_packages()?,
            _ => programs::in_folder(&set)?,
        });
    }
    programs.retain(|program| program.name.contains(&only));
    if programs.is_empty() {
        return Err("there is no program to measure; check the folders and --only".into());
    }
    let (projects, programs): (Vec<_>, Vec<_>) = programs.into_iter().partition(Program::is_project);
    if !projects.is_empty() {
        projects::Table { scratch: Path::new(SCRATCH), timeout, repeats }.print(&projects, &tools);
        if programs.is_empty() {
            return Ok(());
        }
        println!();
    }

    println!("| Program | Tool | CPU s | MB | Open lines | Eva's time ÷ this | Eva's memory ÷ this | |");
    println!("|---|---|---|---|---|---|---|---|");
    // Over the programs that every tool finished.
    let (mut totals, mut counted) = (vec![0.0; tools.len()], 0);
    for program in &programs {
        let bench = Bench { program, scratch: Path::new(SCRATCH).join(&program.name), timeout, repeats };
        fs::create_dir_all(&bench.scratch)?;
        let compiled = bench.compile().map(|cost| Outcome { cost, open_lines: None, remark: "" });
        print_row(&program.name, "clang", &compiled, None);
        if compiled.is_err() {
            continue;
        }
        let outcomes: Vec<_> = tools.iter().map(|&tool| bench.run(tool)).collect();
        let eva = tools.iter().position(|&tool| tool == Tool::Eva).and_then(|index| outcomes[index].as_ref().ok());
        tools.iter().zip(&outcomes).for_each(|(tool, it)| print_row("", tool.name(), it, eva.map(|eva| eva.cost)));
        if outcomes.iter().all(Result::is_ok) {
            totals.iter_mut().zip(outcomes.iter().flatten()).for_each(|(total, it)| *total += it.cost.seconds);
            counted += 1;
        }
    }
    let eva = tools.iter().position(|&tool| tool == Tool::Eva).map(|index| totals[index]);
    for (tool, total) in tools.iter().zip(totals).filter(|_| counted > 1) {
        let ratio = eva.map(|eva| format!("{:.1}", eva / total)).unwrap_or_default();
        println!("| The {counted} that all finish | {} | {total:.3} | | | {ratio} | | |", tool.name());
    }
    Ok(())
}

fn print_row(program: &str, tool: &str, outcome: &Result<Outcome, String>, eva: Option<Cost>) {
    match outcome {
        Ok(Outcome { cost: Cost { seconds, megabytes }, open_lines, remark }) => {
            let lines = open_lines.map(|count| count.to_string()).unwrap_or_default();
            let ratios = eva.map(|eva| format!("{:.1} | {:.1}", eva.seconds / seconds, eva.megabytes / megabytes));
            let ratios = ratios.as_deref().unwrap_or("|");
            println!("| {program} | {tool} | {seconds:.3} | {megabytes:.0} | {lines} | {ratios} | {remark} |");
        }
        Err(cause) => println!("| {program} | {tool} | | | | | | {cause} |"),
    }
}
