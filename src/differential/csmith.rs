//! Programs from Csmith, made freestanding and given unknown inputs.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;

const RUNTIME: &str = include_str!("csmith.h");
const OPTIONS: [&str; 6] = ["--no-argc", "--concise", "--max-block-depth", "3", "--max-array-len-per-dim", "4"];

/// Csmith leaves a file in `folder`.
pub fn generate(seed: u64, folder: &Path) -> String {
    let mut random = Rng::with_seed(seed);
    let mut csmith = Command::new("csmith");
    csmith.args(OPTIONS).args(["--seed", &seed.to_string(), "--max-funcs", &random.u32(1..5).to_string()]);
    // Without its guards, Csmith's arithmetic has real faults.
    csmith.args((random.u32(..4) == 0).then_some("--no-safe-math"));
    let output = csmith.current_dir(folder).output().expect("csmith should be installed: run `make setup`");
    assert!(output.status.success(), "csmith failed on seed {seed}");
    let program = String::from_utf8_lossy(&output.stdout);
    let changed = program.lines().filter_map(integer_global).filter(|_| random.u32(..3) == 0);
    let changes: String = changed.map(|name| format!(" if (input() & 1) {name} = input();")).collect();
    program.replace("#include \"csmith.h\"", &format!("#define CHANGE_GLOBALS{changes}\n{RUNTIME}"))
}

/// The name in a line such as `static uint8_t g_4 = 1;`.
fn integer_global(line: &str) -> Option<&str> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["static", ty, name, "=", ..] if ty.ends_with("_t") && name.starts_with("g_") && !name.contains('[') => {
            Some(name)
        }
        _ => None,
    }
}
