//! Builds of C++, and how its findings read.

use serde_json::Value;

use crate::project::{Project, Run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn findings(run: &Run) -> Vec<Value> {
    let is_open = |check: &&Value| check["status"] == "warning" || check["status"] == "error";
    run.report()["checks"].as_array().unwrap().iter().filter(is_open).cloned().collect()
}

#[test]
fn each_compiler_and_standard_is_followed_beside_c() {
    let main = "#include <array>\nextern \"C\" int work(int);\nint main() { return work(std::array<int, 2>{}[1]); }";
    let project = Project::with(&[("main.cpp", main), ("work.c", crate::project::FAULTY_WORK)]);
    for (c, cpp) in [
        ("gcc", "g++ -std=c++11"),
        ("clang-22", "clang++-22 -std=c++20 -O2"),
        ("$ARM", "$ARM -std=gnu++20 -ffreestanding -Os -fno-exceptions -fno-rtti"),
    ] {
        project.build(&format!("{c} -c work.c; {cpp} main.cpp work.o")).finds(&["work.c"]);
    }
    project.shell("laf-llvm --format json main.cpp work.c -- -std=c++14").finds(&["work.c"]);
}

#[test]
fn the_header_serves_cpp() {
    let main = "#include <laf.h>\nint main() { int n = laf_range(LEAST, 9) + laf_unknown(bool); laf_assert(n <= 10);\n\
                return 100 / n; }";
    let project = Project::with(&[("main.cpp", main)]);
    project.build(&format!("g++ -std=c++11 -I'{ROOT}/include' -DLEAST=1 main.cpp")).finds(&[]);
    project.build(&format!("g++ -std=c++11 -I'{ROOT}/include' -DLEAST=0 main.cpp")).finds(&["main.cpp"]);
}

#[test]
fn a_source_takes_the_branches_that_its_compiler_took() {
    let main = "#include <utility>\nint main() {\n#if defined __clang__ || __cpp_exceptions || __cplusplus != 201402\n\
                return 0;\n#endif\nreturn 1 / std::move(0); }";
    let project = Project::with(&[("main.cpp", main)]);
    project.build("g++ -std=c++14 -fno-exceptions main.cpp").finds(&["main.cpp"]);
    project.build("g++ -std=c++14 main.cpp").finds(&[]);
}

#[test]
fn a_class_that_gcc_lays_out_otherwise_is_a_finding() {
    let main = "namespace n { class Base { int b; }; class Own : Base { char c; public: static int s;\n\
                int f : 30 __attribute__((aligned(1))); virtual int get() { return 0; } }; }\n\
                struct Plain { char c; int i; }; class Odd { char c; public: Plain p; };\n\
                #pragma pack(2)\nclass Packed { char a : 3; public: int b : 4 __attribute__((aligned(4))); };\n\
                int main() { return n::Own().get() + Odd().p.i + USED; }";
    let project = Project::with(&[("main.cpp", main)]);
    project.build("g++ -DUSED=0 main.cpp").finds(&[]);
    project.build("g++ '-DUSED=Packed().b' main.cpp").finds(&["incomplete:main.cpp"]);
}

#[test]
fn static_objects_are_made_in_the_order_of_the_image() {
    let first = "extern volatile int ready; int share = 100 / ready; int main() { return share; }";
    let second = "volatile int ready; static struct Start { Start() { ready = 1; } } start;";
    let project = Project::with(&[("user.cpp", first), ("ready.cpp", second)]);
    let board = format!("{ROOT}/c-tests/machine/board");
    let arm = format!("'{board}/link' '{board}/start.c' -fno-exceptions");
    for (link, is_backwards) in
        [(&*arm, false), (&format!("{arm} -flto"), true), ("avr-g++ -mmcu=atmega328p -o image.elf", true)]
    {
        let [safe, faulty] = if is_backwards { ["user", "ready"] } else { ["ready", "user"] };
        project.build(&format!("{link} {safe}.cpp {faulty}.cpp")).finds(&[]);
        project.build(&format!("{link} {faulty}.cpp {safe}.cpp")).finds(&["user.cpp"]);
    }
}

#[test]
fn findings_stand_at_the_users_line_once_and_have_short_names() {
    let main = "#include <array>\nunsigned input();\nnamespace data {\ntemplate <int N> struct Ring {\n\
                std::array<char, N> bytes{};\nchar get() { return bytes[input()]; }\n}; }\n\
                int main() { return data::Ring<4>().get() + data::Ring<8>().get(); }";
    let run = Project::with(&[("main.cpp", main)]).shell("laf-llvm --format json main.cpp");
    let [finding] = &findings(&run)[..] else { panic!("{}", run.stdout) };
    assert_eq!((&finding["file"], &finding["line"]), (&"main.cpp".into(), &6.into()));
    assert_eq!(finding["function"], "data::Ring::get()");
    assert_eq!(finding["call_stack"].as_array().unwrap().len(), 1);
    assert!(finding["notes"].to_string().contains("`std::array::operator[]()`"), "{finding}");
    assert!(!run.stdout.contains("_Z"), "{}", run.stdout);
}

#[test]
fn an_arduino_sketch_has_few_findings_and_its_planted_fault_is_one() {
    let project = Project::with(&[]);
    project.prepare(&format!("cp '{ROOT}/examples/arduino/Makefile' '{ROOT}/examples/arduino/sketch.cpp' ."));
    let lines = |image: &str| {
        let found =
            findings(&project.build_with(&format!("--effort quick --image {image}"), &format!("make -s {image}")));
        assert!(found.iter().all(|finding| finding["kind"] != "incomplete"), "{found:?}");
        let line = |it: &Value| (it["file"].as_str().unwrap().to_owned(), it["line"].as_u64().unwrap());
        found.iter().map(line).collect::<std::collections::BTreeSet<_>>()
    };
    let (safe, faulty) = (lines("sketch.elf"), lines("faulty.elf"));
    // These write the callbacks of `Wire` in two halves, with its interrupt on.
    let races = safe.iter().filter(|(file, line)| file.ends_with("twi.c") && [373, 384].contains(line)).count();
    assert_eq!(races, 2, "{safe:?}");
    assert!(safe.len() - races <= 10 && safe.iter().all(|(file, _)| file != "sketch.cpp"), "{safe:?}");
    assert_eq!(Vec::from_iter(faulty.difference(&safe)), [&("sketch.cpp".to_owned(), 23)]);
}
