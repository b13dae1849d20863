//! Whole firmware: the example, vector tables in assembly, and the options that describe the machine.

mod support;

use std::fs;

use support::Folder;
use walkdir::WalkDir;

const CORTEX_M: &str = "-- --target=thumbv7em-none-eabi -ffreestanding";

fn copy_of(example: &str) -> Folder {
    let folder = Folder::with(&[]);
    let top = format!("{}/examples/{example}", env!("CARGO_MANIFEST_DIR"));
    let is_made = |name: &str| name.ends_with(".elf") || name == "build" || name == "laf.toml";
    let entries = WalkDir::new(&top).min_depth(1).into_iter();
    for entry in entries.filter_entry(|entry| !is_made(&entry.file_name().to_string_lossy())) {
        let path = entry.unwrap().into_path();
        let copy = folder.0.path().join(path.strip_prefix(&top).unwrap());
        if path.is_dir() { fs::create_dir(copy) } else { fs::copy(&path, copy).map(drop) }.unwrap();
    }
    folder
}

/// Each as its kind and function, and how many functions were not reached.
fn findings(folder: &Folder, arguments: &str) -> (Vec<String>, u64) {
    let (command, rest) = arguments.strip_prefix("build ").map_or(("", arguments), |rest| ("build", rest));
    let run = folder.run(&format!("{command} --format json --solver off {rest}"));
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
    let checks = report["checks"].as_array().unwrap().iter();
    let open = checks.filter(|check| check["status"] == "warning" || check["status"] == "error");
    let mut open: Vec<_> =
        open.map(|check| format!("{} in {}", check["kind"], check["function"]).replace('"', "")).collect();
    open.dedup();
    let count = |name: &str| report["stats"][name].as_u64().unwrap();
    (open, count("functions") - count("functions_reached"))
}

const PLANTED: [&str; 2] = ["division-by-zero in blink_per_minute", "out-of-bounds in parser_feed"];

#[test]
fn the_example_is_proved_and_its_variant_is_not() {
    let folder = copy_of("firmware");
    assert_eq!(findings(&folder, "build -- make"), (Vec::new(), 0));
    assert_eq!(findings(&folder, "build --image faulty.elf -- make faulty.elf").0, PLANTED);
    for (option, expected) in [("OFF", &[][..]), ("ON", &PLANTED)] {
        assert!(folder.command("cmake", &format!("-B build -DFAULTY={option}")).output().unwrap().status.success());
        assert_eq!(findings(&folder, "build --image build/firmware -- cmake --build build").0, expected);
    }
}

#[test]
fn the_readme_leads_to_a_baseline_that_only_the_new_bug_fails() {
    let folder = copy_of("firmware");
    let (_, walk) = include_str!("../README.md").split_once("cd examples/firmware && ").unwrap();
    let step = |line: &str| match line.strip_prefix("laf-llvm build ") {
        Some(arguments) => Some(folder.run(&format!("build --solver off {arguments}"))),
        None => {
            assert!(folder.command("env", line).output().unwrap().status.success(), "{line}");
            None
        }
    };
    let runs: Vec<_> = walk.lines().take_while(|&line| line != "```").filter_map(step).collect();
    assert_eq!(runs.iter().map(|run| run.code).collect::<Vec<_>>(), [1, 1, 0, 1]);
    let last = &runs[3].stdout;
    assert!(last.contains("main.c:14:") && last.contains("0 errors, 1 warning, 2 hidden"), "{last}");
}

/// Runs each command of the page, and looks for the lines that the page quotes after it in what it printed or wrote.
#[test]
fn the_tutorial_leads_from_a_first_report_to_no_findings() {
    let (folder, mut codes, mut output) = (copy_of("motor"), Vec::new(), String::new());
    for block in include_str!("../docs/tutorial.md").split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        for line in text.lines().map(|line| line.trim_start_matches("cd examples/motor && ")) {
            if language != "sh" {
                let quoted = line.split("...").find(|part| !output.contains(part));
                assert_eq!(quoted, None, "the page quotes what is not in:\n{output}");
            } else if let Some(arguments) = line.strip_prefix("laf-llvm ") {
                let run = folder.run(arguments);
                codes.push(run.code);
                output = run.stdout + &run.stderr + &fs::read_to_string(folder.0.path().join("laf.toml")).unwrap();
            } else {
                assert!(folder.command("env", line).output().unwrap().status.success(), "{line}");
            }
        }
    }
    assert_eq!(codes, [1, 1, 1, 0]);
}

#[test]
fn the_example_needs_no_build() {
    let (folder, sources) = (copy_of("firmware"), "startup.c main.c uart.c blink.c packet.c");
    assert_eq!(findings(&folder, &format!("--linker-script link.ld {sources} {CORTEX_M}")), (Vec::new(), 0));
    assert!(folder.command("make", "").output().unwrap().status.success());
    assert_eq!(findings(&folder, &format!("--linker-script firmware.elf {sources} {CORTEX_M}")), (Vec::new(), 0));
    assert!(findings(&folder, &format!("{sources} {CORTEX_M}")).0.iter().any(|it| it.ends_with("reset_handler")));
    folder.refuses(&format!("--linker-script main.c {sources} {CORTEX_M}"), &["main.c", "line 1", "linker script"]);
    folder.refuses(&format!("--linker-script none.ld {sources} {CORTEX_M}"), &["none.ld", "cannot be read"]);
    folder.refuses(&format!("--svd link.ld {sources} {CORTEX_M}"), &["link.ld", "SVD"]);
    folder.refuses(&format!("--interrupt none {sources} {CORTEX_M}"), &["--interrupt", "`none`"]);
}

#[test]
fn a_vector_table_in_assembly_is_read_from_the_image() {
    let startup = "
        .syntax unified; .thumb
        .section .vectors, \"a\"; .word stack_top, reset; .fill 13, 4, 0; .word tick, absent
        .text; .global reset; .thumb_func
        reset: bl SystemInit; bl main; ldr r0, =by_assembly
        .thumb_func
        idle: b .
        .weak tick, absent; .thumb_set tick, idle; .thumb_set absent, idle\n";
    let source = "
        volatile unsigned phase, by_assembly; unsigned clock; char table[4];
        void SystemInit(void) { clock = 8; }
        void tick(void) { phase = (phase + 1) % LIMIT; }
        int read_only_here(void) { return table[by_assembly]; }
        int main(void) { table[phase] = (char)(8 / clock); return read_only_here(); }";
    let script = "MEMORY { flash : ORIGIN = 0x8000000, LENGTH = 4K  ram (w) : ORIGIN = 0x20000000, LENGTH = 4K }
        stack_top = 0x20001000; SECTIONS { .text : { *(.vectors) *(.text*) } > flash .bss : { *(.bss*) } > ram }";
    let folder =
        Folder::with(&[("startup.s", startup.as_bytes()), ("a.c", source.as_bytes()), ("link.ld", script.as_bytes())]);
    let build = |limit| {
        findings(
            &folder,
            &format!("build -- arm-none-eabi-gcc -mcpu=cortex-m4 -DLIMIT={limit} -nostdlib -T link.ld startup.s a.c"),
        )
    };
    assert_eq!(build(4), (vec!["out-of-bounds in read_only_here".to_owned()], 0));
    assert_eq!(build(5).0, ["out-of-bounds in read_only_here", "out-of-bounds in main"]);
}

#[test]
fn a_volatile_global_is_trusted_only_once_handlers_are_known() {
    let folder = Folder::of(
        "volatile int phase; char table[4];
         void timer(void) { phase = 3; }
         void bad(void) { phase = 4; }
         int main(void) { return table[phase]; }",
    );
    for (options, is_safe) in [
        ("", false),
        ("--interrupt timer", true),
        ("--interrupt timer --volatile unknown", false),
        ("--interrupt bad", false),
    ] {
        assert_eq!(findings(&folder, &format!("{options} a.c")).0.is_empty(), is_safe, "{options}");
    }
}

#[test]
fn a_witness_says_where_the_handler_comes_in() {
    let folder =
        Folder::of("int n = 1; void Timer_IRQHandler(void) { n = 0; }\nint main(void) { return n ? 8 / n : 0; }");
    folder.clang("-c -emit-llvm -g --target=thumbv6m-none-eabi a.c");
    assert!(folder.json("a.bc").to_string().contains(r#""kind":"interrupt""#));
    let text = folder.run("a.bc").stdout;
    assert!(text.contains("error: ") && text.contains("a.c:2:33: `Timer_IRQHandler` interrupts"), "{text}");
}

#[test]
fn what_cannot_be_shared_with_a_handler_is_incomplete() {
    for (handler, main) in
        [("if (p) *p = 1;", "for (;;) p = malloc(1);"), ("free(p); p = 0;", "p = malloc(1); for (;;) {}")]
    {
        let source = format!("#include <stdlib.h>\nchar *p; void h(void) {{ {handler} }} int main(void) {{ {main} }}");
        assert!(
            findings(&Folder::of(&source), "--interrupt h a.c").0.contains(&"incomplete in h".to_owned()),
            "{handler}"
        );
    }
    let relocated = "void *ram[32]; int main(void) { *(volatile unsigned *)0xe000ed08 = (unsigned)ram; return 0; }
        __attribute__((section(\".vectors\"))) void *const vectors[] = {(void *)4, main};";
    let with = |storage| findings(&Folder::of(&format!("{storage} {relocated}")), &format!("a.c {CORTEX_M}")).0;
    assert_eq!(with("static"), [""; 0]);
    assert_eq!(with("extern"), ["incomplete in main"]);
}

#[test]
fn an_svd_file_narrows_the_map() {
    let svd = "<device><name>D</name><peripherals><peripheral><name>P</name><baseAddress>0x40000000</baseAddress><registers>
        <register><name>IN</name><addressOffset>0</addressOffset><access>read-only</access></register>
        <register><name>OUT</name><addressOffset>4</addressOffset></register></registers></peripheral></peripherals></device>";
    let source = "#define P ((volatile int *)0x40000000)
        void fine(void) { P[1] = P[0]; *(volatile int *)0xe000e010 = 0; }
        void read_only(void) { P[P[0] & 1] = 0; }
        void missing(void) { P[2] = 0; }
        int main(void) { fine(); read_only(); missing(); return 0; }";
    let folder = Folder::with(&[("a.c", source.as_bytes()), ("chip.svd", svd.as_bytes())]);
    assert!(findings(&folder, &format!("a.c {CORTEX_M}")).0.is_empty());
    let expected = ["read-only-write in read_only", "invalid-pointer in missing"];
    assert_eq!(findings(&folder, &format!("--svd chip.svd a.c {CORTEX_M}")).0, expected);
}

/// Links `a.c` with a vector table in assembly whose HardFault entry is `fault`, and gives the findings.
fn with_fault_handler(fault: &str, source: &str) -> Vec<String> {
    let startup = format!(
        ".syntax unified\n.thumb\n.section .vectors, \"a\"\n.global table\ntable: .word stack_top, reset, 0, fault
        .text\n.thumb_func\nreset: bl main\n.thumb_func\nfault: {fault}\n"
    );
    let script = "MEMORY { flash : ORIGIN = 0x8000000, LENGTH = 4K  ram (w) : ORIGIN = 0x20000000, LENGTH = 4K }
        stack_top = 0x20001000; SECTIONS { .text : { *(.vectors) *(.text*) } > flash .data : { *(.data*) } > ram }";
    let folder =
        Folder::with(&[("startup.s", startup.as_bytes()), ("a.c", source.as_bytes()), ("link.ld", script.as_bytes())]);
    findings(&folder, "build -- arm-none-eabi-gcc -mcpu=cortex-m4 -nostdlib -T link.ld startup.s a.c").0
}

#[test]
fn a_handler_in_assembly_is_incomplete_unless_it_only_spins() {
    let source = "static volatile int divisor = 1; void report(void) {} int main(void) { return 8 / divisor; }";
    assert_eq!(with_fault_handler("b .", source), [""; 0]);
    assert_eq!(with_fault_handler("cpsid i; 1: wfi; b 1b", source), [""; 0]);
    assert_eq!(with_fault_handler("mrs r0, ipsr; subs r0, #16; bkpt #0", source), [""; 0]);
    assert!(with_fault_handler("bkpt #0xab; bx lr", source).contains(&"incomplete in main".to_owned()));
    assert!(with_fault_handler("str r0, [r1]; bkpt #0", source).contains(&"incomplete in main".to_owned()));
    let found = with_fault_handler("mrs r0, msp; b report", source);
    for expected in ["incomplete in report", "incomplete in main", "division-by-zero in main"] {
        assert!(found.iter().any(|finding| finding == expected), "{found:?}");
    }
}

#[test]
fn the_label_of_a_vector_table_in_assembly_stands_for_all_of_it() {
    let reading =
        |index| with_fault_handler("b .", &format!("extern int table; int main(void) {{ return (&table)[{index}]; }}"));
    assert_eq!(reading(3), [""; 0]);
    assert_eq!(reading(3000), ["out-of-bounds in main"]);
}

#[test]
fn only_the_images_own_table_may_be_written_to_vtor() {
    let writing = |table: &str| {
        let source = format!("extern char table[]; int main(void) {{ *(volatile unsigned *)0xe000ed08 = {table}; }}");
        with_fault_handler("b .", &source)
    };
    assert_eq!(writing("0x8000000"), [""; 0]);
    assert_eq!(writing("(unsigned)table"), [""; 0]);
    assert_eq!(writing("0x8004000"), ["incomplete in main"]);
}

#[test]
fn start_up_code_may_run_from_data_on_into_bss_and_no_further() {
    let source = "extern unsigned data_start, bss_end; int set = 1, cleared; int main(void) { return set + cleared; }
        void reset(void) { for (unsigned *word = &data_start; word BELOW &bss_end; word++) *word = 0; main(); }
        __attribute__((section(\".vectors\"))) void *const table[] = {(void *)0x20001000, reset};";
    let script = "MEMORY { flash : ORIGIN = 0x8000000, LENGTH = 4K  ram (w) : ORIGIN = 0x20000000, LENGTH = 4K }
        SECTIONS { .text : { *(.vectors) *(.text*) } > flash .data : { data_start = .; *(.data*) } > ram
        .bss : { *(.bss*) bss_end = .; } > ram }";
    let folder = Folder::with(&[("a.c", source.as_bytes()), ("link.ld", script.as_bytes())]);
    let up_to = |below| findings(&folder, &format!("--linker-script link.ld a.c {CORTEX_M} -DBELOW={below}")).0;
    assert_eq!(up_to("<"), [""; 0]);
    assert_eq!(up_to("<="), ["out-of-bounds in reset"]);
}

#[test]
fn a_finding_behind_a_certain_fault_names_that_fault() {
    let folder =
        Folder::of("int input(void), table[4], *unset;\nint main(void) {\n*unset = 1;\nreturn table[input() & 7]; }");
    let report = folder.json("a.c");
    let checks = report["checks"].as_array().unwrap().iter();
    let found: Vec<_> = checks
        .filter(|check| check["status"] != "proved" && check["status"] != "unreachable")
        .map(|check| format!("{} {} {}", check["line"], check["status"], check["behind"]["line"]))
        .collect();
    assert_eq!(found, ["3 \"error\" null", "4 \"warning\" 3"]);
}

#[test]
fn a_fault_in_a_handler_that_is_never_enabled_is_a_warning_with_that_cause() {
    let folder = Folder::of(
        "char table[4]; int end = 4; void used(void) {} void left_over(void) { table[end] = 1; }
        void reset(void) { *(volatile unsigned *)0xe000e100 = LINES; }
        __attribute__((section(\".vectors\"))) void *const vectors[] = {(void *)4, reset, [16] = used, left_over};",
    );
    let enabling = |lines| folder.run(&format!("--solver off a.c {CORTEX_M} -DLINES={lines}")).stdout;
    let (without, with) = (enabling(1), enabling(3));
    assert!(without.contains("0 errors, 1 warning") && without.contains("never enables `left_over`"), "{without}");
    assert!(with.contains("[out-of-bounds]") && !with.contains("never enables"), "{with}");
}

#[test]
fn the_source_of_a_kernel_gives_way_to_models_and_tells_its_configuration() {
    let kernel = "
        void vApplicationTickHook(void), trace(void);
        long xTaskCreate(void (*f)(void *), const char *name, int words, void *with, long priority, void *made) { return *(int *)0; }
        void vTaskStartScheduler(void) { vApplicationTickHook(); TRACE; }
        #ifdef SUSPEND
        void vTaskSuspend(void *task) {}
        #endif";
    let application = "
        long xTaskCreate(void (*)(void *), const char *, int, void *, long, void *), xTaskNotifyWait(int, int, int *, int);
        void vTaskStartScheduler(void);
        int zero, result;
        void trace(void) {}
        void vApplicationIdleHook(void) { result = 1 / zero; }
        void vApplicationTickHook(void) { result = 2 / zero; }
        void waiter(void *unused) { for (;;) result = 3 / xTaskNotifyWait(0, 0, 0, -1); }
        int main(void) { xTaskCreate(waiter, \"\", 64, 0, 1, 0); vTaskStartScheduler(); }";
    let folder = Folder::with(&[("tasks.c", kernel.as_bytes()), ("main.c", application.as_bytes())]);
    let found = |flags: &str| findings(&folder, &format!("main.c tasks.c {CORTEX_M} {flags}")).0;
    let tick = "division-by-zero in vApplicationTickHook";
    assert_eq!(found("-DSUSPEND -DTRACE="), [tick]);
    assert_eq!(found("-DTRACE="), [tick, "division-by-zero in waiter"]);
    assert_eq!(found("-DSUSPEND -DTRACE=trace()"), ["incomplete in trace", tick]);
}

#[test]
fn a_race_names_both_sides_and_does_not_fail_a_baseline_from_before_its_kind() {
    let source =
        "volatile unsigned count, own;\nvoid tick(void) { count++; }\nint main(void) { for (;;) own = count ^= 1; }";
    let folder = Folder::with(&[("a.c", source.as_bytes())]);
    let run = |options: &str| folder.run(&format!("--solver off --interrupt tick {options} a.c {CORTEX_M}"));
    let mut report: serde_json::Value = serde_json::from_str(&run("--format json").stdout).unwrap();
    let access = |by, access| serde_json::json!({"by": by, "access": access, "protection": []});
    assert_eq!(report["shared"].as_array().unwrap().len(), 1);
    assert_eq!(report["shared"][0]["name"], "count");
    assert_eq!(report["shared"][0]["accesses"][1], access("the main program", "write"));
    assert_eq!(report["shared"][0]["accesses"][3], access("the interrupt handler tick", "write"));

    report["checks"] = serde_json::json!([]);
    fs::write(folder.0.path().join("new.json"), report.to_string()).unwrap();
    report.as_object_mut().unwrap().remove("kinds_known");
    fs::write(folder.0.path().join("old.json"), report.to_string()).unwrap();
    let [new, old] = ["new", "old"].map(|name| run(&format!("--baseline {name}.json")));
    assert_eq!((new.code, old.code), (1, 0));
    for said in ["a.c:3:", "the interrupt handler `tick` can write it at a.c:2:", "newer than the baseline"] {
        assert!(old.stdout.contains(said), "{}", old.stdout);
    }
}
