//! A damaged settings file gives a result or a refusal that names its line.

use std::fs;
use std::path::Path;

use clap::CommandFactory;

use super::{BUILD, file, lenient};
use crate::cli::Arguments;
use crate::platform::chip::Chip;
use crate::platform::{Description, attach};
use crate::{llvm, mutation};

const SOURCE: &str = "short samples[4]; struct { char kind; int *next; } frame;
    int fetch(const char *from, int *out), trace(const char *, ...); void *get(unsigned);
    int own(int *to) { return *to = fetch(0, to) + trace(get(1)); }
    void receive(void) {}";

const SVD: &str = "<device><name>D</name><peripherals><peripheral><name>P</name><baseAddress>0x40000000</baseAddress>
    <registers><register><name>R</name><addressOffset>0</addressOffset><size>16</size><resetValue>0x8000</resetValue>
    <fields><field><name>F</name><bitOffset>4</bitOffset><bitWidth>3</bitWidth></field></fields>
    </register></registers></peripheral></peripherals></device>";

const SETTINGS: &str = r#"version = 1
mmio = ["0x60000000-0x600000ff"]
variable = [{ name = "samples", range = [-8, 4095] }, { name = "frame" }]
[[register]]
address = 0x40020070
size = 2
range = [1, 64]
[[register]]
name = "P.R.F"
range = [0, 5]
[[register]]
address = 0x4000440c
keeps = true
reset = 16
[[function]]
name = "fetch"
returns = [0, 7]
writes = ["out", 1]
[[function]]
name = "trace"
writes = [3]
[[function]]
name = "own"
writes = ["to"]
[[function]]
name = "get"
like = "malloc"
[[handler]]
name = "receive"
priority = 5
after = "own"
never = false
"#;

#[test]
fn damaged_settings_are_read_or_refused_with_a_line() {
    let folder = tempfile::tempdir().unwrap();
    let [source, bitcode, svd] = ["a.c", "a.bc", "chip.svd"].map(|name| folder.path().join(name));
    fs::write(&source, SOURCE).unwrap();
    fs::write(&svd, SVD).unwrap();
    let mut clang = std::process::Command::new(concat!("clang-", env!("LAF_LLVM_MAJOR")));
    clang.args(["--target=thumbv7em-none-eabi", "-c", "-g", "-emit-llvm"]).arg(source).arg("-o").arg(&bitcode);
    assert!(clang.status().unwrap().success());
    let (chip, mut command) = (Chip::read(&svd).unwrap(), lenient(Arguments::command()).mut_subcommand(BUILD, lenient));
    command.build();
    let use_settings = move |text: &str| {
        let (_, written) =
            file::parse(text, Path::new("laf.toml"), [&command, command.find_subcommand(BUILD).unwrap()])?;
        let description = Description { environment: written.resolve(Some(chip.clone()))?, ..Description::default() };
        let mut program = llvm::load(std::slice::from_ref(&bitcode), &[]).unwrap();
        attach(&mut program, &description).map_err(|error| error.to_string())?;
        for register in &description.environment.registers {
            for (size, is_big_endian) in [(1, false), (4, true), (16, false)] {
                program.platform.stated.bounds_of_read(register.address, size, is_big_endian);
            }
        }
        Ok::<(), String>(())
    };
    mutation::survives(SETTINGS, 1500, move |text| {
        let Err(refusal) = use_settings(text) else { return true };
        let (line, cause) = refusal.strip_prefix("laf.toml:").and_then(|it| it.split_once(": ")).expect(&refusal);
        assert!((1..=text.split('\n').count()).contains(&line.parse().unwrap()) && cause.len() > 10, "{refusal}");
        false
    });
}
