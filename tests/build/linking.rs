//! Analysing the definitions that the real linker chose.

use crate::project::{FAULTY_WORK, MAIN, Project, SAFE_WORK};

const ASSEMBLY: &str = ".thumb\n.global work\n.thumb_func\nwork: bl callback\n";

fn project() -> Project {
    Project::with(&[
        ("main.c", MAIN),
        ("bad.c", FAULTY_WORK),
        ("good.c", SAFE_WORK),
        ("weak_bad.c", &format!("__attribute__((weak)) {FAULTY_WORK}")),
        ("weak_good.c", &format!("__attribute__((weak)) {SAFE_WORK}")),
    ])
}

const ARCHIVES: &str = "for name in bad good weak_bad; do ar rcs lib$name.a $name.o; done; ar rcsT libthin.a bad.o";

#[test]
fn the_winning_definition_is_analysed() {
    let project = project();
    project.build(&format!("$ARM -c *.c; {ARCHIVES}; $ARM main.o good.o")).finds(&[]);
    for (inputs, expected) in [
        ("weak_good.o bad.o", &["bad.c"][..]),
        ("weak_bad.o good.o", &[]),
        ("weak_bad.o weak_good.o", &["weak_bad.c"]),
        ("weak_bad.o weak_bad.o libgood.a", &["weak_bad.c"]),
        ("weak_bad.o -Wl,--whole-archive libgood.a", &[]),
        ("-L. -lbad -lgood -lbad", &["bad.c"]),
        ("-L. -lgood -l:libbad.a", &[]),
        ("libthin.a", &["bad.c"]),
        ("bad.o bad.o good.o -Wl,-z,muldefs", &["bad.c"]),
    ] {
        project.build(&format!("$ARM main.o {inputs}")).finds(expected);
    }
}

#[test]
fn an_archive_serves_what_comes_before_it_unless_it_is_grouped_or_the_linker_is_lld() {
    let project = project();
    let setup = format!("$ARM -c *.c; {ARCHIVES}; ar rcs libmain.a main.o");
    project.build(&format!("{setup}; $ARM libgood.a main.o libbad.a")).finds(&["bad.c"]);
    project.build("$ARM -s -Wl,--start-group libbad.a libmain.a -Wl,--end-group libgood.a").finds(&["bad.c"]);
    project.build("ld.lld-22 -e main libbad.a main.o libgood.a").finds(&["bad.c"]);
}

#[test]
fn link_time_optimisation_changes_nothing() {
    for (compiler, archiver) in
        [("$ARM -O2 -flto", "arm-none-eabi-gcc-ar"), ("clang-22 -O2 -flto -fuse-ld=lld", "llvm-ar-22")]
    {
        let script = format!("{compiler} -c bad.c good.c; {archiver} rcs lib.a bad.o good.o; {compiler} main.c lib.a");
        project().build(&script).finds(&["bad.c"]);
    }
}

#[test]
fn assembly_overrides_a_weak_function_and_a_function_that_it_names_is_incomplete() {
    let project = project();
    project.write("work.S", ASSEMBLY);
    project.write("callback.c", "void callback(void) {}");
    let run = project.build("$ARM main.c weak_bad.c work.S callback.c");
    run.finds(&["incomplete:callback.c"]).assumes("external-code", "work.S").assumes("external-function", "work");
    project.write("callback.c", "int callback;");
    project.build("$ARM main.c weak_bad.c work.S callback.c").finds(&[]).assumes("outside-reference", "callback");
}

#[test]
fn a_driver_that_the_c_library_calls_is_not_also_listed_as_never_called() {
    let project = project();
    project.write("say.c", "int puts(const char *); int main(void) { return puts(\"hello\"); }");
    project.write("driver.c", "int _write(int file, char *text, int length) { return length / file; }");
    let run = project.build("arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb --specs=nosys.specs say.c driver.c");
    run.finds(&["driver.c"]).assumes("system-call", "_write");
    let report = run.report();
    let outside = report["assumptions"].as_array().unwrap().iter().filter(|it| it["kind"] == "outside-reference");
    assert!(!outside.map(ToString::to_string).collect::<String>().contains("_write"));
}

#[test]
fn a_weak_alias_gives_way_and_its_target_stays() {
    let project = project();
    let aliases = "int fallback(int n) { return 100 / n; }
        int work(int) __attribute__((weak, alias(\"fallback\"))), other(int) __attribute__((weak, alias(\"fallback\")));
        int main(void) { return work(0) + other(1); }";
    project.write("aliases.c", aliases);
    project.build("$ARM aliases.c good.c").finds(&[]);
    // The sum lies behind the division by zero.
    project.build("$ARM aliases.c").finds(&["aliases.c", "signed-overflow:aliases.c"]);
}

#[test]
fn symbols_that_the_linker_renames_are_followed() {
    let project = project();
    project.write("wrap.c", "int __real_work(int); int __wrap_work(int n) { return 100 / __real_work(n); }");
    project.build("$ARM main.c good.c wrap.c -Wl,--wrap=work").finds(&["wrap.c"]);
    project.write("other.c", "int other(int n) { return 100 / n; }");
    project.build("$ARM main.c weak_good.c other.c -Wl,--defsym,work=other").finds(&["other.c"]);
    project.write("alias.ld", "/* work = main; */ work = other;");
    project.build("$ARM main.c weak_good.c other.c alias.ld").finds(&["other.c"]);
}

#[test]
fn a_symbol_that_the_linker_puts_within_a_variable_is_part_of_it() {
    let source = "extern int part; int d[3] = {1, 1, 1}, ram; int main(void) { part = 0; return 100 / d[1]; }";
    let project = Project::with(&[("a.c", source)]);
    project.build("$ARM a.c -Wl,--defsym=part=d+4").finds(&["a.c"]);
    project.build("$ARM a.c -Wl,--defsym=part=d+8").finds(&[]);
    for (script, expected) in [
        ("PROVIDE(part = d + 0x4);", &["a.c"][..]),
        ("PROVIDE(part = d); PROVIDE(d = ram); unused = d * 2;", &[]),
        ("part = d + 2 * 2;", &["incomplete:a.c"]),
        ("part = d; part += 4;", &["incomplete:a.c"]),
        ("middle = d + 2; part = middle + 2;", &["incomplete:a.c"]),
    ] {
        project.write("part.ld", script);
        project.build("$ARM a.c part.ld").finds(expected);
    }
}

#[test]
fn a_wrapper_that_the_library_or_the_compiler_calls_is_a_finding() {
    let wrappers = "int d = 1; void *__wrap__malloc_r(void *r, unsigned n) { d = 0; return 0; }
        void *__wrap_malloc(unsigned n) { return 0; }
        void *__wrap_memcpy(void *to, void *from, unsigned n) { d = 0; return to; }
        long long __wrap___aeabi_ldivmod(void) { return d = 0; }";
    let project = Project::with(&[("wrap.c", wrappers)]);
    let allocates = "void *malloc(unsigned); void *volatile p; void work(void) { p = malloc(4); }";
    let copies = "struct { char c[999]; } a, b; void work(void) { a = b; }";
    let divides = "long long a = 9, b = 3; void work(void) { a /= b; }";
    for (work, wrapped, expected) in [
        (allocates, "_malloc_r", &["incomplete:wrap.c"][..]),
        (allocates, "malloc", &[]),
        (copies, "memcpy", &["incomplete:a.c"]),
        (divides, "__aeabi_ldivmod", &["incomplete:a.c"]),
        (divides, "memcpy", &[]),
    ] {
        project.write("a.c", &format!("{work} extern int d; int main(void) {{ work(); return 100 / d; }}"));
        project.build(&format!("$ARM a.c wrap.c -lc -lnosys -lgcc -Wl,--wrap={wrapped}")).finds(expected);
    }
}

#[test]
fn only_lld_wraps_a_function_within_its_own_file() {
    let project = project();
    project.write("both.c", &format!("{SAFE_WORK}{MAIN}"));
    project.write("wrap.c", "int __wrap_work(int n) { return 100 / n; }");
    project.build("$ARM -c *.c; $ARM both.o wrap.o -Wl,--wrap=work").finds(&[]);
    project.build("ld.lld-22 -e main both.o wrap.o --wrap=work").finds(&["incomplete:both.c"]);
    project.build("ld.lld-22 -e main main.o good.o wrap.o --wrap=work").finds(&["wrap.c"]);
}

#[test]
fn a_partial_link_keeps_its_sources() {
    project()
        .build("$ARM -c *.c; arm-none-eabi-ld -r weak_good.o bad.o -o both.o; $ARM main.o both.o")
        .finds(&["bad.c"]);
}

#[test]
fn scripts_name_inputs_and_reach_the_analysis_with_the_image() {
    let project = project();
    project.write("ld/main.ld", "\u{feff}INCLUDE inputs.ld\r\nSECTIONS { .text : { *(.text*) } }");
    project.write("ld/inputs.ld", "GROUP(libbad.a)");
    let run = project.build_with("-v", &format!("$ARM -c *.c; {ARCHIVES}; $ARM main.o -L ld -T ld/main.ld -o app.elf"));
    run.finds(&["bad.c"]);
    let files: Vec<_> = run.stderr.lines().filter_map(|line| line.split_once("of the link: ")).collect();
    let names: Vec<_> = files.iter().filter_map(|(_, file)| file.split("my project/").nth(1)).collect();
    assert_eq!(names, ["app.elf", "ld/main.ld", "ld/inputs.ld"]);
}

#[test]
fn code_that_is_not_c_or_has_no_source_is_a_finding_until_it_is_named() {
    let project = project();
    project.prepare("gcc -c bad.c; ar rcs libvendor.a bad.o");
    project.build("gcc main.c -L. -lvendor").finds(&["incomplete:libvendor.a"]);
    project.build_with("--external libvendor.a", "true").finds(&[]).assumes("external-function", "work");
    project.build("ld -r -b binary bad.c -o data.o; gcc main.c good.c data.o").finds(&[]);
    project.write("work.m", SAFE_WORK);
    project.build("clang-22 main.c work.m").finds(&["incomplete:work.m"]);
}

#[test]
fn a_file_that_is_not_c_is_no_finding_if_the_linker_discards_all_of_it() {
    let unused = "int unused(void) { return 1; }";
    let project = Project::with(&[("main.c", MAIN), ("work.c", SAFE_WORK), ("more.m", unused)]);
    let link = "clang-22 -nostdlib -static -e main -Wl,--gc-sections main.c more.m";
    project.build(&format!("{link} work.c")).finds(&[]);
    project.build(&format!("{link} work.c -Wl,--no-gc-sections")).finds(&["incomplete:more.m"]);
    project
        .write("more.m", "static volatile int zero; __attribute__((constructor)) static void run(void) { zero = 1; }");
    project.build(&format!("{link} work.c")).finds(&["incomplete:more.m"]);
    project.write("more.m", SAFE_WORK);
    project.build(&format!("{link} -O2 -flto -fuse-ld=lld")).finds(&["incomplete:more.m"]);
}
