use crate::assert_has;
use crate::support::Folder;

const SOURCE: &str = "static int inlined(int x) { return x / 3; }
int never_reached(void) { return 1; }
int kept_by_the_linker(void) { return 2; }
int dropped(void) { return 3; }
int start(int count) { return count && !count ? never_reached() : inlined(count); }
";

fn counts(report: &serde_json::Value) -> [u64; 2] {
    ["functions_reached", "functions_linked"].map(|name| report["stats"][name].as_u64().unwrap())
}

#[test]
fn reached_functions_are_counted_against_the_linked_ones() {
    let folder = Folder::of(SOURCE);
    assert_eq!(counts(&folder.json("--entry start a.c")), [2, 3]);
    assert_has(&folder.run("--entry start a.c").stdout, &["reached 2 of 3 functions"]);
    let flags =
        "-mcpu=cortex-m3 -mthumb -O2 -ffunction-sections -nostdlib -Wl,--gc-sections,-e,start,-u,kept_by_the_linker";
    assert!(folder.command("arm-none-eabi-gcc", &format!("{flags} a.c -o a.elf")).status().unwrap().success());
    let report = folder.json("--entry start --linker-script a.elf a.c -- --target=thumbv7m-none-eabi");
    assert_eq!(counts(&report), [2, 4]);
    assert_eq!(report["stats"]["functions"], 5);
}
