use std::fs;

use super::layout::Layout;
use super::{script, svd};
use crate::ir::Program;
use crate::llvm;

fn program() -> Program {
    let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    fs::write(source.path(), "int data[3] = {1}; char bss[5]; __attribute__((section(\".noinit\"))) int kept[4];")
        .unwrap();
    llvm::load(&[source.path().to_owned()], &["--target=thumbv7em-none-eabi".to_owned()]).unwrap()
}

fn evaluate(program: &Program, text: &str) -> Result<Layout, String> {
    let folder = tempfile::tempdir().unwrap();
    let memory = "MEMORY { rom (rx) : org = 0x1000, len = 4K\n ram : ORIGIN = 0x8000 + 0x100, LENGTH = 1M - 010 }";
    fs::write(folder.path().join("memory.ld"), memory).unwrap();
    fs::write(folder.path().join("link.ld"), text).unwrap();
    script::evaluate(program, &[folder.path().join("link.ld")]).map_err(|error| error.to_string())
}

const SCRIPT: &str = r#"
OUTPUT_FORMAT("elf32-littlearm") ENTRY(reset) INCLUDE memory.ld
REGION_ALIAS("DATA", ram);
early = late + 1; /* assigned further down ) */
size = DEFINED(size) ? 1 : 2 + 3 * 4 << 1;
PROVIDE(size = 7); PROVIDE(top = ORIGIN(ram) + LENGTH(ram));
SECTIONS {
  .text : ALIGN(4) { KEEP (*crtbegin.o(.ctors)) *(.text .text*) LONG(0) } >rom =0xff
  .data : AT (ADDR(.text) + SIZEOF(.text)) { start = .; *(.data SORT(.data.*)) end = ALIGN(16); } > DATA
  .bss (NOLOAD) : { . = ALIGN(8); zeros = .; *(.bss*) *(COMMON) } > ram AT> rom
  .noinit (NOLOAD) : { *(.noinit) late = .; . += 0x10; } > ram
  ASSERT(late < top, "no room (at all")
  .comment 0 : { *(.comment) } /DISCARD/ : { libc.a ( * ) }
}
image = LOADADDR(.data);
"#;

#[test]
fn a_script_gives_its_symbols_their_addresses() {
    let layout = evaluate(&program(), SCRIPT).unwrap();
    let symbols: Vec<_> = layout.symbols.iter().map(|(name, &address)| (name.as_str(), address)).collect();
    let expected = [
        ("early", 0x8129),
        ("end", 0x8110),
        ("image", 0x1104),
        ("late", 0x8128),
        ("size", 28),
        ("start", 0x8100),
        ("top", 0x10_80f8),
        ("zeros", 0x8110),
    ];
    assert_eq!(symbols, expected);
}

#[test]
fn a_memory_may_come_from_an_included_file() {
    let folder = tempfile::tempdir().unwrap();
    let (script, flash) = (folder.path().join("link.ld"), folder.path().join("flash.ld"));
    fs::write(flash, "FLASH(rx) : ORIGIN = 0x1000, LENGTH = (2 * 1024)").unwrap();
    fs::write(&script, "MEMORY { INCLUDE \"flash.ld\"\n RAM(rwx) : ORIGIN = 0x8000, LENGTH = 1k }").unwrap();
    let memories = script::evaluate(&program(), &[script]).unwrap().memories;
    assert_eq!(Vec::from_iter(memories.into_iter().map(|it| it.addresses)), [0x1000..0x1800, 0x8000..0x8400]);
}

#[test]
fn a_damaged_script_is_refused_or_read() {
    let program = program();
    for cut in 0..SCRIPT.len() {
        let result = evaluate(&program, &[&SCRIPT[..cut], &SCRIPT[(cut + 2).min(SCRIPT.len())..]].concat());
        assert!(result.err().is_none_or(|error| error.contains("link.ld")));
    }
    let error = |text: &str| evaluate(&program, text).unwrap_err();
    assert!(error("\nSECTIONS { .text : { } > nowhere }").contains("line 2: expected a region of MEMORY"));
    assert!(error("INCLUDE link.ld").contains("more than 100 files"));
    assert!(error(&format!("a = {}1", "(-".repeat(100_000))).contains("less nesting"));
}

fn registers(peripherals: &str) -> Result<String, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(file.path(), format!("<device><name>D</name><peripherals>{peripherals}</peripherals></device>")).unwrap();
    svd::read(file.path())
        .map(|(all, read_only)| format!("{:x?} {read_only:x?}", super::devices::merged(all)))
        .map_err(|error| error.to_string())
}

fn register(name: &str, offset: u32, more: &str) -> String {
    format!("<register><name>{name}</name><addressOffset>{offset}</addressOffset>{more}</register>")
}

#[test]
fn an_svd_file_gives_the_map_and_what_is_read_only() {
    const READ_ONLY: &str = "<access>read-only</access>";
    let field = "<fields><field><name>F</name><bitRange>[0:0]</bitRange><access>read-write</access></field></fields>";
    let all = [
        register("STATUS", 0, READ_ONLY),
        register("IN", 4, READ_ONLY),
        register("OUT", 4, ""),
        register("FLAGS", 8, &format!("{READ_ONLY}{field}")),
        register("ID%s", 16, &format!("{READ_ONLY}<size>8</size><dim>2</dim><dimIncrement>4</dimIncrement>")),
    ];
    let peripherals = format!(
        "<peripheral><name>A</name><baseAddress>0x100</baseAddress><registers>{}</registers></peripheral>
         <peripheral derivedFrom='A'><name>B</name><baseAddress>0x200</baseAddress></peripheral>",
        all.concat()
    );
    let map = "[100..=10b, 110..=110, 114..=114, 200..=20b, 210..=210, 214..=214] \
               [100..=103, 110..=110, 114..=114, 200..=203, 210..=210, 214..=214]";
    assert_eq!(registers(&peripherals).unwrap(), map);
}

#[test]
fn fields_and_derived_blocks_make_a_register_read_only() {
    const READ_ONLY: &str = "<access>read-only</access>";
    let field = |access: &str| format!("<field><name>F</name><bitRange>[0:0]</bitRange>{access}</field>");
    let fields = |second: &str| format!("<fields>{}{}</fields>", field(READ_ONLY), field(second));
    let own = [register("ALL", 0, &fields(READ_ONLY)), register("SOME", 8, &fields(""))].concat();
    let peripherals = format!(
        "<peripheral><name>A</name><baseAddress>0x100</baseAddress><access>read-write</access><registers>{own}
           <cluster><name>C</name><addressOffset>16</addressOffset>{}</cluster>
           <cluster derivedFrom='C'><name>D</name><addressOffset>24</addressOffset>{READ_ONLY}</cluster>
         </registers></peripheral>
         <peripheral derivedFrom='A'><name>B</name><baseAddress>0x200</baseAddress>{READ_ONLY}</peripheral>",
        register("R", 0, "")
    );
    let read_only = " [100..=103, 118..=11b, 200..=203, 208..=20b, 210..=213, 218..=21b]";
    let map = registers(&peripherals).unwrap();
    assert!(map.ends_with(read_only), "{map}");
}

#[test]
fn an_svd_file_past_the_limits_is_refused() {
    let peripheral = |more: &str, inside: &str| {
        registers(&format!("<peripheral {more}><name>A</name><baseAddress>0</baseAddress>{inside}</peripheral>"))
            .unwrap_err()
    };
    let huge = register("R%s", 0, "<dim>4000000000</dim><dimIncrement>4</dimIncrement>");
    assert!(peripheral("derivedFrom='A'", "").contains("derives from itself"));
    assert!(peripheral("", &format!("<registers>{huge}</registers>")).contains("more than"));
    assert!(peripheral("", &"<cluster>".repeat(100_000)).contains("nest"));
    let cluster = |more: &str, name: &str, inside: &str| {
        format!("<cluster {more}><name>{name}</name><addressOffset>0</addressOffset>{inside}</cluster>")
    };
    let endless = cluster("", "C", &cluster("derivedFrom='A.C'", "D", ""));
    assert!(peripheral("", &format!("<registers>{endless}</registers>")).contains("derives from itself"));
    assert!(peripheral("", "").contains("describes no register"));
}
