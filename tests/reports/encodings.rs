//! The files that describe the machine, as people save them.

use crate::saved_otherwise;
use crate::support::Folder;

const SOURCE: &str = "extern int start[], end[]; int set = 1;
    int main(void) { for (int *word = start; word < end; word++) *word = 1;
    *(volatile int *)0x40000000 = set; return 0; }";
const SVD: &str = "<?xml version=\"1.0\"?>\n<device><name>D</name><description>5 µs</description><peripherals>
    <peripheral><name>P</name><baseAddress>\n0x40000000\n</baseAddress><registers>
    <register><name>IN</name><addressOffset>0</addressOffset><access>read-only</access></register>
    </registers></peripheral></peripherals></device>\n";
const SCRIPT: &str = "MEMORY { ram (w) : ORIGIN = 0x20000000, LENGTH = 4K } /* mémoire */
    SECTIONS { .data : { start = .; *(.data*) end = .; } > ram }\n";
const OPTIONS: &str = "--effort quick --svd chip.svd --linker-script link.ld a.c -- --target=thumbv7em-none-eabi";

#[test]
fn an_svd_file_and_a_linker_script_mean_the_same_in_every_encoding() {
    let folder = Folder::of(SOURCE);
    for (svd, script) in saved_otherwise(SVD).into_iter().zip(saved_otherwise(SCRIPT)) {
        folder.write("chip.svd", &svd);
        folder.write("link.ld", &script);
        assert_eq!(folder.shown(OPTIONS), [3]);
    }
}

#[test]
fn an_empty_one_is_refused_by_its_own_name() {
    let folder = Folder::with(&[("a.c", SOURCE.as_bytes()), ("chip.svd", SVD.as_bytes()), ("link.ld", b"\r\n")]);
    folder.refuses(OPTIONS, &["error: link.ld: is empty"]);
    folder.write("chip.svd", b"");
    folder.refuses(OPTIONS, &["error: chip.svd: is not an SVD file"]);
}

#[test]
fn a_database_is_known_by_its_extension_in_any_case() {
    let folder = Folder::of("int main(void) { int zero = 0; return 1 / zero; }");
    folder.put("DB.JSON", r#"[{"directory": ".", "file": "a.c", "command": "cc -c a.c"}]"#);
    let run = folder.command(crate::ANALYSER, "DB.JSON").env("LAF_CACHE_DIR", folder.0.path()).output().unwrap();
    assert_eq!(run.status.code(), Some(1));
}
