use super::*;
use crate::ir::{ConstantKind, FunctionId, GlobalId, Symbol};

fn pieces(program: &Program, name: &str) -> Vec<(u64, ConstantKind)> {
    let initializer = global(program, name).initializer.as_ref().unwrap();
    initializer.iter().map(|&(offset, piece)| (offset, program[piece].kind)).collect()
}

#[test]
fn initialisers_become_pieces() {
    let program = from_ir(
        "target datalayout = \"E-p:16:16\"
        @bytes = global [4 x i8] c\"a\\00b\\00\"
        @tail = alias i8, getelementptr (i8, ptr @bytes, i16 3)
        @mixed = global {i8, [3 x i8], float, ptr, i16, i16} {i8 -1, [3 x i8] undef, float 1.0,
          ptr getelementptr (i8, ptr @tail, i16 -4), i16 add (i16 ptrtoint (ptr @bytes to i16), i16 2),
          i16 sub (i16 ptrtoint (ptr @bytes to i16), i16 ptrtoint (ptr @mixed to i16))}
        @wide = global i136 -256",
    );
    let bytes_plus = |offset| ConstantKind::Address { symbol: Symbol::Global(GlobalId(0)), offset };
    assert_eq!(pieces(&program, "bytes"), [(0, ConstantKind::Bits(97)), (2, ConstantKind::Bits(98))]);
    let numbers = [(0, ConstantKind::Bits(255)), (4, ConstantKind::Bits(1f32.to_bits().into()))];
    let addresses = [(8, bytes_plus(-1)), (10, bytes_plus(2)), (12, ConstantKind::Unknown)];
    assert_eq!(pieces(&program, "mixed"), [&numbers[..], &addresses].concat());
    assert_eq!(pieces(&program, "wide")[15..], [(15, ConstantKind::Bits(255)), (16, ConstantKind::Bits(0))]);
}

#[test]
fn what_the_linker_or_loader_decides_is_left_open() {
    let program = from_ir(
        "@end = external global [0 x i8]
        @optional = extern_weak global i32
        @patched = externally_initialized global i32 5
        @kept = global i32 undef",
    );
    assert_eq!(global(&program, "end").size, None);
    assert!(global(&program, "optional").may_be_null);
    assert_eq!(global(&program, "patched").size, Some(4));
    assert!(program.globals.iter().all(|global| global.initializer.is_none()));
}

#[test]
fn constructors_and_destructors_run_by_priority() {
    let program = from_c(
        "__attribute__((constructor)) void third(void) {}
        __attribute__((constructor(200))) void second(void) {}
        static void first(void) {}
        __attribute__((used, section(\".preinit_array\"))) static void (*hook)(void) = first;
        __attribute__((destructor(200))) void fifth(void) {}
        __attribute__((destructor)) void fourth(void) {}",
        "--target=x86_64-linux-gnu",
    );
    let names = |list: &[FunctionId]| list.iter().map(|&id| program[id].name.clone()).collect::<Vec<_>>();
    assert_eq!(names(&program.constructors), ["first", "second", "third"]);
    assert_eq!(names(&program.destructors), ["fourth", "fifth"]);
}

#[test]
fn linked_inputs_keep_their_names_files_and_levels() {
    let unit =
        |entry| format!("static int n; __attribute__((noinline)) static int step(void) {{ return ++n; }} {entry}");
    let plain = unit(
        "int other(void); __attribute__((weak)) int hook(void) { return other(); } int main(void) { return step(); }",
    );
    let optimized = bitcode(&clangs()[0], &unit("int hook(void) { return step(); }"), "-O2 -g0");
    let program = load_files(&[("plain.c", plain.as_bytes()), ("fast.bc", &optimized)], "").unwrap();
    let mut definitions: Vec<_> = (program.functions.iter())
        .filter_map(|function| {
            let file = program[function.position.file].path.file_name()?.to_str()?;
            Some((&*function.name, file, function.body.as_ref()?.optimized))
        })
        .collect();
    definitions.sort_unstable();
    let expected =
        [("hook", "fast.bc", true), ("main", "plain.c", false), ("step", "fast.bc", true), ("step", "plain.c", false)];
    assert_eq!(definitions, expected);
    assert!(program.globals.iter().all(|global| global.name == "n"));
    assert!(!program.has_debug_info);
}

#[test]
fn only_level_zero_counts_as_unoptimised() {
    let source = "__attribute__((always_inline)) int next(int x) { return x + 1; } int test(int x) { return next(x); }";
    let hidden = "int test(int x) { return x + 1; } int (*const volatile keep)(int) __attribute__((used)) = test;";
    for clang in clangs() {
        for flags in ["", "-g0", "-g0 -Xclang -disable-O0-optnone"] {
            assert!(!body(&compiled_by(&clang, source, flags), "next").optimized, "{clang:?} {flags}");
        }
        for flags in ["-O1", "-Os -g0", "-O2 -g0 -fno-inline -fno-strict-aliasing"] {
            assert!(body(&compiled_by(&clang, source, flags), "test").optimized, "{clang:?} {flags}");
            assert!(body(&compiled_by(&clang, hidden, flags), "test").optimized, "{clang:?} {flags}");
        }
    }
    assert!(!body(&from_ir("define i8 @test(i8 %x) { ret i8 %x }"), "test").optimized);
}

#[test]
fn an_alias_exports_what_it_names_and_can_be_an_entry() {
    let program = from_c(
        r#"static int count; static int step(int by) { return count += by; }
        extern int total __attribute__((alias("count")));
        int advance(int) __attribute__((alias("step"))), placeholder(int) __attribute__((weak, alias("step")));"#,
        "--target=thumbv7em-none-eabi",
    );
    assert!(global(&program, "count").exported);
    let functions = program.functions.iter().map(|function| (&*function.name, function.exported));
    assert_eq!(functions.collect::<Vec<_>>(), [("step", true), ("advance", true)]);
}

#[test]
fn a_section_that_survives_a_reset_starts_unknown() {
    let source = r#"__attribute__((section(".noinit"))) int boots; __attribute__((section(".bss.fast"))) int ticks;"#;
    let program = from_c(source, "--target=thumbv7em-none-eabi");
    assert!(global(&program, "boots").initializer.is_none());
    assert_eq!(pieces(&program, "ticks"), []);
}
