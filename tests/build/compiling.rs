//! Clang reads a source as the build's compiler did. Both must pass each static assertion.

use crate::project::{FAULTY_WORK, MAIN, Project};

const PASSES: &str = "\nint main(void) { return 0; }\n";

fn agrees(compiler: &str, source: &str) {
    let run = Project::with(&[("a.c", &format!("{source}{PASSES}"))]).build_with("-v", &format!("{compiler} a.c"));
    assert!(!run.finds(&[]).stdout.contains("compiles only with"), "{}", run.stdout);
    assert!(!run.stderr.contains("reads this otherwise"), "{}", run.stderr);
}

#[test]
fn the_defaults_of_arm_gcc_are_kept() {
    let source = r#"#include <stdint.h>
        #include <stddef.h>
        #include <limits.h>
        #include <stdarg.h>
        #include <inttypes.h>
        #include <math.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        enum small { ONE };
        _Static_assert(sizeof(enum small) == 1 && (char)-1 > 0 && CHAR_MIN == 0 && sizeof(int_fast8_t) == 4, "");
        _Static_assert(_Generic((int32_t)0, long: 1) && _Generic(UINT32_C(0), unsigned long: 1), "");
        #if defined __clang__ || __GNUC__ < 5 || defined __LITTLE_ENDIAN__ || !__OPTIMIZE_SIZE__ || !_NANO_FORMATTED_IO
        #error
        #endif"#;
    agrees("$ARM -Os --specs nano.specs", source);
    agrees("$ARM -Os --specs=nano.specs -ffreestanding -mfpu=auto -mfloat-abi=hard -mthumb-interwork", source);
}

#[test]
fn flags_that_change_the_meaning_are_kept() {
    let source = r#"enum small { ONE }; struct mixed { char c; int i; };
        _Static_assert(sizeof(enum small) == 4 && (char)-1 < 0 && sizeof(L'x') == 2 && sizeof(struct mixed) == 5, "");
        _Static_assert(sizeof 1.0 == 4 && __STDC_VERSION__ == 199901 && sizeof NAME == 4 && HANDED_ON == 2, "");"#;
    let flags = "-fno-short-enums -fsigned-char -fshort-wchar -fpack-struct -fsingle-precision-constant -std=gnu99";
    agrees(&format!("$ARM {flags} '-DNAME=\"a b\"' -Wp,-DHANDED_ON=2,-MD,a.d"), source);
}

#[test]
fn the_headers_of_the_host_compile() {
    let headers = "assert complex ctype errno float inttypes limits math pthread setjmp signal stdatomic stdio stdlib \
        string sys/stat time unistd wchar";
    let source: String = headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    agrees("gcc -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2", &source);
    agrees("clang-14 -O2", &source);
}

#[test]
fn dropped_flags_are_listed_and_those_that_matter_are_findings() {
    let project = Project::with(&[("a.c", PASSES)]);
    let run = project.build_with("-v", "$ARM -fstack-usage -mno-sched-prolog -Wall a.c");
    let listed = run.finds(&[]).stderr.lines().find(|line| line.contains("flags not given to clang")).unwrap();
    assert!(["-fstack-usage", "-mno-sched-prolog", "-Wall"].iter().all(|flag| listed.contains(flag)), "{listed}");
    assert!(!listed.contains("-mcpu"), "{listed}");
    project.build("$ARM -fplan9-extensions a.c").finds(&["incomplete:a.c"]);
}

#[test]
fn unsigned_bit_fields_matter_only_where_one_is_signed_for_clang() {
    let project = Project::with(&[("a.c", "typedef TYPE t; struct { t a : 2; } s; int main(void) { return s.a; }")]);
    project.build("$ARM -funsigned-bitfields -DTYPE=unsigned a.c").finds(&[]);
    project.build("$ARM -funsigned-bitfields -fsigned-bitfields -DTYPE=int a.c").finds(&[]);
    project.build("$ARM -funsigned-bitfields -DTYPE=int a.c").finds(&["incomplete:a.c"]);
}

#[test]
fn c_in_a_naked_function_is_analysed_and_assembly_in_one_is_external() {
    let source = r#"__attribute__((naked)) int same(int n) { __asm__("bx lr"); }
        __attribute__((naked, noreturn)) void main(void) { same(100 / (same(1) & 1)); for (;;) {} }"#;
    Project::with(&[("a.c", source)]).build("$ARM a.c").finds(&["a.c"]).assumes("external-function", "same");
}

#[test]
fn an_inline_function_with_no_other_definition_is_analysed() {
    let project = Project::with(&[("inc/work.h", &format!("inline {FAULTY_WORK}"))]);
    project.write("main.c", "#include <work.h>\nstatic inline __attribute__((noinline)) void both(void) {}\nint main(void) { return work(0); }");
    project.build("$ARM -O2 -Iinc main.c").finds(&["inc/work.h"]);
}

#[test]
fn old_c_that_gcc_only_warns_of_is_accepted() {
    let project =
        Project::with(&[("main.c", "main() { char *p = 0; int *q = p; return work(0); }"), ("work.c", FAULTY_WORK)]);
    project.build("$ARM -w main.c work.c").finds(&["work.c"]);
}

#[test]
fn a_source_that_needs_to_know_that_it_is_clang_is_told_so_and_is_a_finding() {
    let source = "#ifndef __clang__\nvoid f(void) { void nested(void) {} }\n#endif\nint main(void) { return 0; }";
    Project::with(&[("a.c", source)]).build("$ARM a.c").finds(&["incomplete:a.c"]).assumes("compiler", "a.c");
}

#[test]
fn what_clang_cannot_follow_is_a_finding_until_it_is_left_out() {
    let nested = "int work(int n) { int inner(void) { return n; } return inner(); }";
    let swapped =
        "struct __attribute__((scalar_storage_order(\"big-endian\"))) s { int i; }; int work(int n) { return n; }";
    for (source, cause) in [(nested, "work.c:1"), (swapped, "scalar_storage_order")] {
        let project = Project::with(&[("main.c", MAIN), ("work.c", source)]);
        let run = project.build("$ARM main.c work.c");
        assert!(run.finds(&["incomplete:work.c"]).stdout.contains(cause), "{}", run.stdout);
        project.build_with("--external work.c", "true").finds(&[]).assumes("external-code", "work.c");
    }
}

#[test]
fn the_cache_notices_a_changed_header_a_hiding_one_and_damage() {
    let work = "#include <limit.h>\nint work(int n) { return 100 / (n + LIMIT + EXTRA); }";
    let project = Project::with(&[("main.c", MAIN), ("work.c", work), ("second one/limit.h", "#define LIMIT 1")]);
    project.write("first/other.h", "");
    project.write("forced.h", "#define EXTRA 0");
    let script = "$ARM -Ifirst -I 'second one' -include forced.h main.c work.c";
    project.build(script).finds(&[]);
    project.write("second one/limit.h", "#define LIMIT 0");
    project.build(script).finds(&["work.c"]);
    project.write("first/limit.h", "#define LIMIT 1");
    project.build(script).finds(&[]);
    project.write("forced.h", "#define EXTRA -1");
    project.build(script).finds(&["work.c"]);
    project.prepare("find ~/.cache/laf-llvm -type f -exec truncate -s 100 {} +");
    project.build(script).finds(&["work.c"]);
}

#[test]
fn a_runtime_may_define_built_in_functions_and_they_are_what_runs() {
    let runtime = "_Bool __atomic_is_lock_free(unsigned size, const volatile void *object) { return 0; }
        void __sync_synchronize(void) {}
        unsigned __atomic_fetch_add_4(volatile void *object, unsigned more, int order) {
            unsigned *word = (unsigned *)object, old = *word;
            return *word = old + 6 / more, old;
        }
        _Bool __atomic_compare_exchange_1(volatile void *object, void *expected, unsigned char new, _Bool weak, int a, int b) {
            return *(char *)expected = 100 / new, 0;
        }";
    let check = |body: &str, expected: &[&str]| {
        let main = format!("unsigned word = 1; char byte, seen; int main(void) {{ {body} }}");
        let project = Project::with(&[("main.c", &main), ("runtime.c", runtime)]);
        project.build("$ARM -mcpu=cortex-m0plus -w main.c runtime.c -lgcc").finds(expected);
    };
    check("return __atomic_fetch_add(&word, 0, 5);", &["runtime.c"]);
    check("return 1 / __atomic_fetch_add(&word, 2, 5) + 1 / (word == 4);", &[]);
    check("return 1 / (__atomic_compare_exchange_n(&byte, &seen, 50, 0, 5, 5) + seen - 2);", &["main.c"]);
}

#[test]
fn assembly_that_only_gnu_as_takes_is_accepted() {
    let work = format!(r#"__asm__(".syntax divided\n.func bump\nbump: bx lr\n.endfunc"); {FAULTY_WORK}"#);
    Project::with(&[("main.c", MAIN), ("work.c", &work)]).build("$ARM main.c work.c").finds(&["work.c"]);
}

#[test]
fn the_address_spaces_of_avr_gcc_are_known() {
    let source = "const __flash char table[] = {1, 0}, *at = table; int main(void) { return 100 / at[FIRST]; }";
    let project = Project::with(&[("a.c", source)]);
    project.build("avr-gcc -mmcu=atmega328p -DFIRST=0 a.c").finds(&[]);
    project.build("avr-gcc -mmcu=atmega328p -DFIRST=1 a.c").finds(&["a.c"]);
}

#[test]
fn the_rest_is_reported_when_one_file_does_not_compile() {
    let nested = |name| format!("int {name}(void) {{ int inner(void) {{ return 1; }} return inner(); }}");
    let project = Project::with(&[("main.c", MAIN), ("work.c", FAULTY_WORK), ("odd.c", &nested("odd"))]);
    project.build("$ARM main.c work.c odd.c").finds(&["incomplete:odd.c", "work.c"]);
    project.build_with("-o odd.c", "true").refuses(&["odd.c", "is also an input"]);
    project.write("main.c", &nested("main"));
    project.build("$ARM main.c work.c").refuses(&["main.c: clang could not", "main.c:1:", "The rest cannot"]);
    project.build("$ARM main.c").refuses(&["main.c: clang could not", "--external", "main.c:1:"]);
}

#[test]
fn a_risc_v_toolchain_may_have_any_name_and_extensions_of_its_vendor() {
    let source =
        "_Static_assert(sizeof(long) == 4, \"\"); int main(void) { volatile int *p = 0; return 1 / (p != 0); }";
    let project = Project::with(&[("a.c", source)]);
    // As the vendor's gcc, it has a target with no width, and takes an extension that nothing else knows.
    let script = r#"#!/bin/sh
        riscv64-unknown-elf-gcc $(echo "$@" | sed s/_xvendor//) 2>log; code=$?
        sed 's/^Target: .*/Target: riscv-none-embed/; /^COLLECT_GCC_OPTIONS/d' log >&2; exit $code"#;
    project.write("riscv-none-embed-gcc", script);
    project.prepare("chmod +x riscv-none-embed-gcc");
    let command = "./riscv-none-embed-gcc -march=rv32ec_xvendor -mabi=ilp32e -c a.c";
    project.write("db.json", &format!(r#"[{{"directory": ".", "file": "a.c", "command": "{command}"}}]"#));
    let run = project.shell("laf-llvm --format json db.json");
    assert!(run.finds(&["a.c"]).report()["target"].as_str().unwrap().starts_with("riscv32"));
}
