use serde_json::Value;

use crate::support::Folder;
use crate::{assert_has, findings};

const CORTEX_M: &str = "a.c -- --target=thumbv7m-none-eabi -ffreestanding";
const PRELUDE: &str = "#define REG(address) (*(volatile unsigned *)(address))\nchar t[8];\n";

const SVD: &str = "<device><name>D</name><size>32</size><resetValue>0</resetValue><peripherals><peripheral>
    <name>ADC</name><baseAddress>0x40000000</baseAddress><registers>
    <register><name>DR</name><addressOffset>0</addressOffset><fields>
      <field><name>DATA</name><bitOffset>0</bitOffset><bitWidth>12</bitWidth></field></fields></register>
    <register><name>SR</name><addressOffset>4</addressOffset><resetValue>0x100</resetValue><fields>
      <field><name>FLAGS</name><bitOffset>0</bitOffset><bitWidth>4</bitWidth></field>
      <field><name>CHANNEL</name><bitOffset>4</bitOffset><bitWidth>4</bitWidth></field></fields></register>
    <register><name>RAW</name><addressOffset>8</addressOffset></register>
    <register><name>ID</name><addressOffset>12</addressOffset><resetMask>0xff</resetMask><fields>
      <field><name>LOW</name><bitOffset>0</bitOffset><bitWidth>2</bitWidth></field></fields></register>
    </registers></peripheral></peripherals></device>";

/// Each line stands in a branch of its own, from line 5 on.
fn folder_with(declarations: &str, lines: &[&str]) -> Folder {
    let cases: String = (0..).zip(lines).map(|(index, line)| format!("case {index}: {line}; break;\n")).collect();
    let folder = Folder::of(&format!(
        "{PRELUDE}int any(void); {declarations}\nint main(void) {{ switch (any()) {{\n{cases}}} return 0; }}\n"
    ));
    folder.put("chip.svd", SVD);
    folder
}

fn kinds_assumed(report: &Value) -> Vec<&str> {
    report["assumptions"].as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap()).collect()
}

#[test]
fn an_svd_file_gives_names_and_reserved_bits() {
    let lines = [
        "t[REG(0x40000000) >> 9] = 1",
        "t[REG(0x40000000) >> 8] = 1",
        "t[(REG(0x40000004) >> 8) - 1] = 1",
        "t[REG(0x40000004) >> 4 & 15] = 1",
        "t[REG(0x40000004) & 15] = 1",
        "t[REG(0x40000008) >> 9] = 1",
        "t[REG(0x4000000c) & 0xff] = 1",
        "t[REG(0x4000000c) >> 8] = 1",
    ];
    let folder = folder_with("", &lines);
    folder.put("laf.toml", "svd = 'chip.svd'\neffort = 'quick'");
    assert_eq!(folder.shown(CORTEX_M), [6, 8, 9, 10, 12]);
    assert_has(&folder.run(CORTEX_M).stdout, &["name = \"ADC.DR\"", "range = [0, 2047]", "read as their reset value"]);
    let entries = "register = [{ name = 'ADC.SR.CHANNEL', range = [0, 7] }, { name = 'ADC.RAW', range = [0, 4095] }]";
    folder.put("laf.toml", format!("svd = 'chip.svd'\neffort = 'quick'\n{entries}"));
    assert_eq!(folder.shown(CORTEX_M), [6, 9, 12]);
}

#[test]
fn witnesses_keep_to_the_stated_ranges() {
    let lines = ["t[REG(0x40000000) - 1000] = 1", "t[level - 1000] = 1", "t[sense() - 1000] = 1"];
    let folder = folder_with("unsigned short level; int sense(void);", &lines);
    let entries = "register = [{ address = 0x40000000, range = [1000, 1008] }]
        variable = [{ name = 'level', range = [1000, 1008] }]
        function = [{ name = 'sense', returns = [1000, 1008] }]";
    folder.put("laf.toml", entries);
    let report = folder.json(CORTEX_M);
    let last_input = |finding: &Value| finding["witness"].as_array().unwrap().last().unwrap()["bits"].clone();
    assert_eq!(findings(&report).map(last_input).collect::<Vec<_>>(), ["0x3f0"; 3]);
    assert!(["register", "variable", "function"].iter().all(|kind| kinds_assumed(&report).contains(kind)));
    folder.put("laf.toml", entries.replace("1008", "1007"));
    assert_eq!(folder.shown(CORTEX_M), [0; 0]);
}

#[test]
fn the_entry_in_the_help_settles_the_finding() {
    let declarations = "volatile unsigned char level; unsigned short samples[4]; int sense(void); void look(int *);";
    let cases = [
        ("t[REG(0x40000010)] = 1", "address = 0x40000010\nrange = [0, 7]"),
        ("t[0] = 100 / level", "name = \"level\"\nrange = [1, 255]"),
        ("t[sense() + 2] = 1", "name = \"sense\"\nreturns = [-2, 5]"),
        ("{ int i = 0; look(&i); t[i] = 1; }", "name = \"look\"\nwrites = []"),
        ("REG(0x40000000) = (unsigned)samples; t[samples[1] >> 4] = 1", "name = \"samples\"\nrange = [0, 127]"),
    ];
    let folder = folder_with(declarations, &cases.map(|case| case.0));
    let (report, mut entries) = (folder.json(&format!("--effort quick {CORTEX_M}")), String::new());
    for (line, (_, expected)) in (5..).zip(cases) {
        let remedy = findings(&report).find(|it| it["line"] == line).unwrap()["remedy"].as_str().unwrap();
        assert!(remedy.contains(expected), "{remedy}");
        entries += &format!("{}\n", remedy.split_once("laf.toml:\n").unwrap().1);
    }
    folder.put("laf.toml", entries);
    assert_eq!(folder.shown(&format!("--effort quick {CORTEX_M}")), [0; 0]);
}

#[test]
fn the_help_offers_an_entry_for_a_handler() {
    let folder = folder_with("int i; void UART_IRQHandler(void) { i = 8; }", &["t[i] = 1"]);
    assert_has(&folder.run(CORTEX_M).stdout, &["[[handler]]", "name = \"UART_IRQHandler\""]);
}

#[test]
fn an_entry_that_matches_nothing_gets_a_note() {
    let folder = folder_with("int level, unread; int sense(void);", &["t[0] = level ^ sense()"]);
    let entries = "svd = 'chip.svd'
        register = [{ name = 'ADC.DATA', range = [0, 1] },
                    { address = 0x40000008, range = [0, 1] }]
        variable = [{ name = 'levle' },
                    { name = 'unread' }]
        function = [{ name = 'sens' }]
        handler = [{ name = 'main', after = 'anny' }]";
    folder.put("laf.toml", entries);
    let notes = folder.json(CORTEX_M)["notes"].clone();
    let expected =
        ["`ADC.DR.DATA`?", "reads the register `0x40000008`", "`level`?", "reads `unread`", "`sense`?", "`any`?"];
    for (line, words) in (2..).zip(expected) {
        let mut notes = notes.as_array().unwrap().iter().map(|note| note.as_str().unwrap());
        assert!(notes.any(|it| it.starts_with(&format!("laf.toml:{line}: ")) && it.contains(words)), "{words}");
    }
}

#[test]
fn a_bad_entry_is_refused_with_its_line_and_cause() {
    let folder = folder_with("char level; float real; char sense(int *out);", &["sense(0)"]);
    folder.clang("-c -emit-llvm -g a.c");
    let cases = [
        ("[[task]]\npriority = 1", 2, "needs an `entry`"),
        ("[[registers]]\naddress = 1", 2, "did you mean `[[register]]`?"),
        ("[register]\naddress = 1", 2, "two brackets"),
        ("[[register]]\nadress = 1", 3, "did you mean `address`?"),
        ("[[register]]\naddress = '0x4000'", 3, "no quotes"),
        ("[[register]]\naddress = 1\nrange = [2, 1]", 4, "the lesser first"),
        ("[[register]]\naddress = 1", 2, "either a `range` or `keeps"),
        ("[[register]]\naddress = 1\nsize = 1\nrange = [0, 256]", 2, "has 8 bits"),
        ("[[register]]\nname = 'A.B'\nkeeps = true", 2, "only an SVD file"),
        ("[[register]]\naddress = 1\nkeeps = true\n[[register]]\naddress = 1\nkeeps = true", 5, "overlaps"),
        ("[[variable]]\nrange = [0, 1]", 2, "needs a `name`"),
        ("[[variable]]\nname = 'level'\nrange = [0, 256]", 2, "have 8 bits"),
        ("[[variable]]\nname = 'real'\nrange = [0, 1]", 2, "holds no integer"),
        ("[[function]]\nname = 'f'\n[[function]]\nname = 'f'", 4, "already has an entry"),
        ("[[function]]\nname = 'f'\nlike = 'new'", 4, "`malloc`"),
        ("[[function]]\nname = 'sense'\nlike = 'malloc'", 2, "a size"),
        ("[[function]]\nname = 'sense'\nreturns = [0, 256]", 2, "has 8 bits"),
        ("[[function]]\nname = 'sense'\nwrites = [2]", 2, "it takes 1"),
        ("[[function]]\nname = 'sense'\nwrites = ['outs']", 2, "did you mean `out`?"),
        ("[[handler]]\nname = 'f'\nnever = true\nafter = 'g'", 2, "keep one"),
    ];
    for (text, line, cause) in cases {
        folder.put("laf.toml", format!("version = 1\n{text}"));
        folder.refuses("a.bc", &[&format!("error: laf.toml:{line}: "), cause]);
    }
}

#[test]
fn start_up_code_leaves_a_stated_range_as_it_is() {
    let source = "extern unsigned bss_start[], bss_end[], stack_top;
        static volatile unsigned short levels[4], overrun; static volatile char t[8];
        int main(void) { t[levels[1] - 1] = 1;
                         t[overrun - 1] = 1; for (;;) {} }
        void reset(void) { for (unsigned *word = bss_start; word < bss_end;) *word++ = 0; overrun = 9; main(); }
        __attribute__((section(\".vectors\"), used)) static void *const vectors[] = {&stack_top, reset};";
    let folder = Folder::of(source);
    folder.put("board.ld", include_str!("../../c-tests/firmware/board.ld"));
    folder.put("laf.toml", "variable = [{ name = 'levels', range = [1, 8] }, { name = 'overrun', range = [1, 8] }]");
    let flags = "-mcpu=cortex-m3 -mthumb -nostdlib -T board.ld a.c -o a.elf";
    assert!(folder.command("arm-none-eabi-gcc", flags).status().unwrap().success());
    assert_eq!(folder.shown(&format!("--linker-script a.elf {CORTEX_M}")), [4]);
}
