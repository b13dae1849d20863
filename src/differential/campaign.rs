//! Runs a trial for each seed of a range, on every core, and keeps the programs that fail.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, thread};

use fastrand::Rng;

use super::trial::{self, Failure, Tally};
use super::{csmith, cursors, generator, hand_overs, members};

/// One program in this many comes from Csmith, whose programs cost more and show less.
const CSMITH_SHARE: u64 = 8;
/// One in this many hands addresses to devices and to unknown code.
const HAND_OVER_SHARE: u64 = 4;
/// One in this many overruns the members of structs.
const MEMBER_SHARE: u64 = 16;
/// One in this many is a driver with a cursor.
const CURSOR_SHARE: u64 = 16;
/// One in this many also goes through the solver, which costs more than all the rest.
const SOLVER_SHARE: u64 = 5;

const TARGETS: [&str; 5] =
    ["x86_64-linux-gnu", "x86_64-linux-gnu", "thumbv7em-none-eabi", "thumbv7em-none-eabi", "thumbebv7em-none-eabi"];

/// The optimiser removes many faults, so it gets the smaller share.
const LEVELS: [&str; 3] = ["-O0", "-O0", "-O2"];

#[derive(Default)]
pub struct Findings {
    pub tally: Tally,
    pub failed_seeds: Vec<u64>,
}

pub fn run(seeds: Range<u64>) -> Findings {
    let (seeds, findings) = (Mutex::new(seeds), Mutex::new(Findings::default()));
    let next_seed = || seeds.lock().unwrap().next();
    let work = || {
        let scratch = tempfile::tempdir().unwrap();
        while let Some(seed) = next_seed() {
            match try_seed(seed, scratch.path()) {
                Ok(tally) => findings.lock().unwrap().tally += tally,
                Err(failure) => {
                    findings.lock().unwrap().failed_seeds.push(seed);
                    // The thread that hangs keeps a core and may fill the memory.
                    if failure.hangs {
                        *seeds.lock().unwrap() = 0..0;
                    }
                }
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let mut findings = findings.into_inner().unwrap();
    findings.failed_seeds.sort_unstable();
    findings
}

/// The seed alone decides the program, the target and the optimisation level.
fn try_seed(seed: u64, scratch: &Path) -> Result<Tally, Failure> {
    let mut random = Rng::with_seed(!seed);
    let (target, level) = (TARGETS[random.usize(..TARGETS.len())], LEVELS[random.usize(..LEVELS.len())]);
    let (hands_over, has_cursor) = (seed % HAND_OVER_SHARE == 1, seed % CURSOR_SHARE == 14);
    // Its hidden functions must not be inlined, and its registers are those of a Cortex-M.
    let (target, level) = if hands_over || has_cursor { ("thumbv7em-none-eabi", "-O0") } else { (target, level) };
    let flags = [&format!("--target={target}"), level, "-ffreestanding", "-w", "-idirafter", "/usr/include"];
    let flags = flags.map(str::to_owned);
    let program = match seed.is_multiple_of(CSMITH_SHARE) {
        true => csmith::generate(seed, scratch),
        false if hands_over => hand_overs::program(seed),
        false if has_cursor => cursors::program(seed),
        false if seed % MEMBER_SHARE == 6 => members::program(seed),
        false => generator::generate(seed),
    };
    let source = scratch.join("program.c");
    fs::write(&source, &program).unwrap();
    trial::run(&source, &flags, seed.is_multiple_of(SOLVER_SHARE)).inspect_err(|failure| {
        let folder = keep(seed, &program, &flags, failure);
        println!("seed {seed} ({target} {level}, kept in {}): {}", folder.display(), failure.message);
    })
}

fn keep(seed: u64, program: &str, flags: &[String], failure: &Failure) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("target/fuzz/{seed}"));
    fs::create_dir_all(&folder).unwrap();
    let (flags, message) = (flags.join(" ") + "\n", format!("{}\n", failure.message));
    for (name, text) in [("program.c", program), ("flags", &flags), ("inputs", &failure.inputs), ("failure", &message)]
    {
        fs::write(folder.join(name), text).unwrap();
    }
    folder
}
