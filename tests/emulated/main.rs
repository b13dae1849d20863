//! One small firmware on each architecture, built by its gcc. The analysis and an emulator must agree on both twins.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::Value;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emulated");
const QEMU: &str = "-display none -monitor none -serial stdio -nic none -no-reboot -kernel image.elf";

struct Board<'a> {
    source: &'a str,
    compiler: &'a str,
    /// The origins of its flash and its RAM, if it does not use the compiler's own start-up code.
    memories: Option<[u64; 2]>,
    options: &'a str,
    emulator: &'a str,
}

/// The findings, each as its kind and place, and what the firmware prints.
fn analyse_and_run(board: &Board, is_faulty: bool) -> (Vec<String>, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut build = Command::new(env!("CARGO_BIN_EXE_laf-llvm"));
    build
        .current_dir(&folder)
        .args(["build", "--format", "json", "--solver", "off"])
        .args(board.options.split_whitespace());
    build.arg("--").args(board.compiler.split(' ')).args(["-g", "-Os", "-o", "image.elf"]);
    build.arg(format!("-DFAULTY={}", u8::from(is_faulty)));
    build.args(["program.c", board.source].map(|name| format!("{SOURCES}/{name}")));
    if let Some([flash, ram]) = board.memories {
        let memories =
            format!("FLASH (rx) : ORIGIN = {flash:#x}, LENGTH = 64K  RAM (rw) : ORIGIN = {ram:#x}, LENGTH = 4K");
        let script = format!("MEMORY {{ {memories} }}\n{}", include_str!("sections.ld"));
        fs::write(folder.path().join("link.ld"), script).unwrap();
        build.args(["-ffreestanding", "-nostdlib", "-T", "link.ld"]);
    }
    let built = build.output().unwrap();
    let report: Value =
        serde_json::from_slice(&built.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&built.stderr)));
    let checks = report["checks"].as_array().unwrap().iter();
    let findings = checks.filter(|check| check["status"] == "warning" || check["status"] == "error");
    let findings = findings
        .map(|check| format!("{} in {} at {}", check["kind"], check["function"], check["line"]).replace('"', ""));

    // The limit only guards against a firmware that hangs.
    let mut emulator = Command::new("timeout");
    let run =
        emulator.current_dir(&folder).arg("120").args(board.emulator.split(' ')).stdin(Stdio::null()).output().unwrap();
    let printed = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
    assert!(run.status.success(), "{}: {printed}; `make setup` installs the emulators", run.status);
    (findings.collect(), printed)
}

fn twins_run_as_reported(board: &Board) {
    let (findings, printed) = analyse_and_run(board, false);
    assert_eq!(findings, [""; 0]);
    assert!(printed.contains("held") && !printed.contains("failed"), "{printed}");

    let (findings, printed) = analyse_and_run(board, true);
    let (_, rest) = printed.split_once("failed at ").unwrap_or_else(|| panic!("{printed}"));
    assert_eq!(findings, [format!("assertion in main at {}", &rest[..2])]);
}

#[test]
fn on_cortex_m() {
    twins_run_as_reported(&Board {
        source: "cortex_m.c",
        compiler: "arm-none-eabi-gcc -mcpu=cortex-m3",
        memories: Some([0, 0x2000_0000]),
        options: "",
        emulator: &format!("qemu-system-arm -M lm3s6965evb {QEMU}"),
    });
}

#[test]
fn on_risc_v() {
    twins_run_as_reported(&Board {
        source: "riscv.c",
        compiler: "riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32",
        memories: Some([0x8000_0000, 0x8001_0000]),
        options: "--mmio 0x100000-0x100003 --mmio 0x2000000-0x2000003 --mmio 0x10000000-0x10000007",
        emulator: &format!("qemu-system-riscv32 -M virt -bios none {QEMU}"),
    });
}

#[test]
fn on_avr() {
    twins_run_as_reported(&Board {
        source: "avr.c",
        compiler: "avr-gcc -mmcu=atmega328p",
        memories: None,
        options: "",
        emulator: "simavr -m atmega328p -f 16000000 image.elf",
    });
}

#[test]
fn the_bound_of_a_stack_is_just_above_what_its_paint_shows() {
    for flags in ["-mcpu=cortex-m3 -Os", "-mcpu=cortex-m3 -O0"] {
        let folder = tempfile::tempdir().unwrap();
        let memories = "FLASH (rx) : ORIGIN = 0, LENGTH = 64K  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4K";
        fs::write(folder.path().join("link.ld"), format!("MEMORY {{ {memories} }}\n{}", include_str!("sections.ld")))
            .unwrap();
        let printed = |program: &str, arguments: String| {
            let mut command = Command::new(program);
            let run = command.current_dir(&folder).args(arguments.split(' ')).stdin(Stdio::null()).output().unwrap();
            String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned()
        };
        let number_after = |text: &str, lead: &str| -> u64 {
            let (_, rest) = text.split_once(lead).unwrap_or_else(|| panic!("{text}"));
            rest.split(|letter: char| !letter.is_ascii_digit()).next().unwrap().parse().unwrap()
        };
        fs::copy(format!("{SOURCES}/painted.c"), folder.path().join("painted.c")).unwrap();
        let build = format!("arm-none-eabi-gcc {flags} -g -ffreestanding -nostdlib -T link.ld -o image.elf painted.c");
        let report = printed(env!("CARGO_BIN_EXE_laf-llvm"), format!("build --format json --effort quick -- {build}"));
        let used = number_after(&printed("timeout", format!("120 qemu-system-arm -M lm3s6965evb {QEMU}")), "=");
        let bound = number_after(&report, "the main stack needs at most ");
        assert!(used > 1000 && (used..used + 32).contains(&bound), "{used} bytes were used, and the bound is {bound}");
        assert!(report.contains("of its 2048 bytes"), "{report}");
    }
}
