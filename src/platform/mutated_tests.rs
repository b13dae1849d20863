//! A damaged linker script gives a result or a clear refusal.

use std::fs;

use super::{Description, attach};
use crate::{llvm, mutation};

const SOURCE: &str = "int data[3] = {1}; char bss[5]; __attribute__((section(\".noinit\"))) int kept[4];
    extern char start[], end[], zeros[], late[], top[], image[], table[];
    char *const all[] = {start, end, zeros, late, top, image, table};";

const SCRIPT: &str = r#"
OUTPUT_FORMAT("elf32-littlearm") ENTRY(reset)
MEMORY { rom (rx) : org = 0x1000, len = 4K
  ram (rw!x) : ORIGIN = 0x8000 + 0x100, LENGTH = 1M - 010 }
PHDRS { text PT_LOAD FLAGS(5); }
REGION_ALIAS("DATA", ram); INCLUDE other.ld
size = DEFINED(size) ? 1 : 2 + 3 * 4 << 1; /* a comment */
PROVIDE(size = ~7 / 2 % 3); PROVIDE(top = ORIGIN(ram) + LENGTH(ram));
SECTIONS {
  .text 0x1000 : ALIGN(4) { KEEP (*crtbegin.o(.ctors)) *(.text .text* .rodata) table = .; LONG(0) } >rom :text =0xff
  .data : AT (ADDR(.text) + SIZEOF(.text)) { start = .; *(.data SORT(.data.*)) end = ALIGN(16); } > DATA
  .bss (NOLOAD) : { . = ALIGN(8); zeros = .; *(.bss*) *(COMMON) } > ram AT> rom
  .noinit (NOLOAD) : { *(.noinit) late = .; . += MAX(0x10, 4); } > ram
  ASSERT(late < top, "no room (at all")
  .comment 0 : { *(.comment) } /DISCARD/ : { libc.a ( * ) }
}
image = LOADADDR(.data);
"#;

#[test]
fn damaged_linker_scripts_are_read_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [source, bitcode, script] = ["a.c", "a.bc", "link.ld"].map(|name| folder.path().join(name));
    fs::write(&source, SOURCE).unwrap();
    fs::write(folder.path().join("other.ld"), "early = late + 1;").unwrap();
    let mut clang = std::process::Command::new(concat!("clang-", env!("LAF_LLVM_MAJOR")));
    clang.args(["--target=thumbv7em-none-eabi", "-c", "-emit-llvm"]).arg(source).arg("-o").arg(&bitcode);
    assert!(clang.status().unwrap().success());
    let description = Description { layouts: vec![script.clone()], ..Description::default() };
    mutation::survives(SCRIPT, 1500, move |text| {
        fs::write(&script, text).unwrap();
        // Binding the symbols changes the program, so each script gets a new one.
        let mut program = llvm::load(std::slice::from_ref(&bitcode), &[]).unwrap();
        let refusal = attach(&mut program, &description).err().map(|error| error.to_string());
        let says_where =
            |refusal: &String| ["line ", "includes", "is empty", "not text"].iter().any(|it| refusal.contains(it));
        assert!(refusal.iter().all(|it| it.contains("link.ld: ") && says_where(it)), "{refusal:?}");
        refusal.is_none()
    });
}
