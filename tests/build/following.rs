//! Seeing each compile and link, however the build runs it.

use crate::project::{FAULTY_WORK, MAIN, Project, SAFE_WORK};

const MAKEFILE: &str = "CC = $(ARM)\napp.elf: main.o work.o\n\t$(CC) $^ -o $@\n";

fn faulty() -> Project {
    Project::with(&[("main.c", MAIN), ("work.c", FAULTY_WORK), ("Makefile", MAKEFILE)])
}

#[test]
fn later_runs_remember_what_make_does_not_repeat() {
    let project = faulty();
    let first = project.build("make -j2");
    first.finds(&["work.c"]);
    assert!(first.report()["target"].as_str().unwrap().starts_with("thumbv7em"));
    assert!(project.path("app.elf").exists());

    let idle = project.build_with("-v", "make");
    assert!(idle.stderr.contains("is up to date") && idle.stderr.contains("work.c: taken from the cache"));
    assert_eq!(idle.report()["checks"], first.report()["checks"]);

    project.write("work.c", SAFE_WORK);
    project.build("make -W work.c").finds(&[]);
}

#[test]
fn what_was_built_unseen_is_never_passed_over() {
    let project = faulty();
    project.prepare("make");
    project.build("make").refuses(&["ran no gcc, clang or linker", "make -B"]);
    project.build("make -W main.c").finds(&["incomplete:work.o"]);
    project.build_with("--external work.o", "make").finds(&[]).assumes("external-code", "work.o");
    project.build("make -B").finds(&["work.c"]);

    project.write("work.c", SAFE_WORK);
    project.build("true").finds(&["incomplete:work.c"]);
    project.prepare("make -B");
    project.build("make").refuses(&["app.elf", "last built without laf-llvm"]);
}

#[test]
fn a_failed_build_is_passed_on_and_its_objects_are_remembered() {
    let project = faulty();
    project.write("work.c", "syntax error");
    project.build("make").refuses(&["work.c:1", "failed (exit status: 2)"]);
    project.write("work.c", FAULTY_WORK);
    project.build("make").finds(&["work.c"]);
    project.build("kill -TERM $$").refuses(&["SIGTERM"]);
}

#[test]
fn a_build_with_nothing_to_analyse_says_why() {
    let project = faulty();
    project.shell("laf-llvm build -- no-such-make").refuses(&["no-such-make", "no such program"]);
    project.build("$ARM -c work.c").refuses(&["linked no program"]);
    project.build_with("--image other.elf", "make").refuses(&["other.elf", "choose among app.elf"]);
    project.build_with("-o work.c", "make").refuses(&["work.c", "is also an input"]);
    let odd_linker = "printf '#!/bin/sh\\n: >app.elf' >odd; chmod +x odd; clang-22 --ld-path=./odd main.c -o app.elf";
    project.build(odd_linker).refuses(&["app.elf", "its linker is not"]);
    project.build("$ARM main.c work.c -o app.elf -DNAME=$(printf '\\351')").refuses(&["main.c", "not UTF-8"]);
    project.build("cp work.c made.c; $ARM main.c made.c -o app.elf; rm made.c").finds(&["incomplete:made.c"]);
}

#[test]
fn any_way_to_name_the_compiler_is_seen() {
    for script in [
        "env -i PATH=/usr/bin /usr/bin/gcc main.c work.c",
        "clang-22 main.c work.c",
        "clang-14 --target=thumbv7em-none-eabi -c main.c work.c; arm-none-eabi-ld -e main main.o work.o",
        "printf '#!/bin/sh\\nexec gcc \"$@\"' >wrap; chmod +x wrap; ./wrap -pipe main.c -save-temps work.c",
        "echo \"main.c @more\" >flags; echo \"'work.c' -o 'my app'\" >more; $ARM @flags",
        "gcc -E work.c -o work.i; gcc main.c work.i",
        "gcc -S main.c work.c; as main.s -o main.o; gcc main.o work.s",
        "mkdir out; cd out; for name in main work; do gcc -c ../$name.c -o t.o; mv t.o $name.o; done; gcc *.o",
    ] {
        faulty().build(script).finds(&["work.c"]);
    }
}

#[test]
fn a_hit_in_ccache_is_seen_though_no_compiler_runs() {
    let project = faulty();
    let script = "ccache gcc -c main.c; PATH=/usr/lib/ccache:$PATH; gcc -c work.c; gcc main.o work.o";
    project.prepare(script);
    project.build(script).finds(&["work.c"]);
    project.prepare("ccache --print-stats | grep -P 'direct_cache_hit\\t2|preprocessed_cache_hit\\t[12]'");
}

#[test]
fn each_image_is_analysed_and_probes_are_not() {
    let project = faulty();
    project.write("safe.c", SAFE_WORK);
    let script = "echo 'int main(void) { return 0; }' | gcc -x c - -o probe; rm probe
        $ARM main.c work.c -o bad.elf; $ARM main.c safe.c -o good.elf; arm-none-eabi-strip good.elf";
    let run = project.build(script);
    run.finds(&["work.c"]);
    assert!(run.stdout.contains("in the image bad.elf") && run.stdout.contains("images analysed: bad.elf, good.elf"));
    project.build_with("--image good.elf", "true").finds(&[]);
    project.build("gcc -shared safe.c -o libsafe.so").finds(&["incomplete:libsafe.so", "work.c"]);
}

#[test]
fn a_header_that_the_build_rewrites_is_a_finding() {
    let project = Project::with(&[("main.c", MAIN), ("work.c", "int work(int n) { return 100 / (n + LIMIT); }")]);
    let script = "for n in 0 1; do echo \"#define LIMIT $n\" >config.h
        $ARM -c -include config.h work.c; $ARM main.c work.o -o $n.elf; done";
    project.build(script).finds(&["incomplete:config.h"]);
    project.build_with("--image 1.elf", "true").finds(&[]);
}

#[test]
fn an_image_that_make_deletes_is_still_analysed() {
    faulty().build("make; rm app.elf").finds(&["work.c"]);
}

#[test]
fn a_server_that_the_build_leaves_behind_does_not_hold_it_up() {
    let project = faulty();
    project.prepare("mkfifo requests answers");
    project.build("(read -r word <requests; echo $word >answers) >/dev/null 2>&1 & make").finds(&["work.c"]);
    assert_eq!(project.shell("echo alive >requests; cat answers").stdout, "alive\n");
}

#[test]
fn cmake_with_its_probes_and_ninja_are_followed() {
    let project = faulty();
    let lists = "cmake_minimum_required(VERSION 3.20)\nproject(app C)\nadd_library(work work.c)
        add_executable(app main.c)\ntarget_link_libraries(app work)\ntarget_precompile_headers(work PRIVATE <stdint.h>)";
    project.write("CMakeLists.txt", lists);
    let run = project.build("cmake -G Ninja -B out -DCMAKE_NINJA_FORCE_RESPONSE_FILE=ON; cmake --build out");
    assert!(!run.finds(&["work.c"]).stdout.contains("images analysed"));
    project.shell("laf-llvm build --format json -- cmake --build out --clean-first").finds(&["work.c"]);
    project.shell("laf-llvm build --format json -- ninja -C out").finds(&["work.c"]);
}

#[test]
fn link_time_optimisation_is_followed_without_the_linker_plugin() {
    let project = faulty();
    let compiler = "$ARM -g -O2 -flto -fno-use-linker-plugin -fwhole-program";
    project.build(&format!("{compiler} -c work.c; {compiler} main.c work.o")).finds(&["work.c"]);
    project.prepare(&format!("{compiler} -O1 -c work.c"));
    project.build(&format!("{compiler} main.c work.o")).finds(&["incomplete:work.o"]);
}

#[test]
fn an_image_of_assembly_alone_is_an_assumption_beside_another() {
    let project = Project::with(&[("main.c", MAIN), ("work.c", SAFE_WORK), ("boot.s", ".global main\nmain: b main\n")]);
    project.build("$ARM boot.s -o boot.elf").refuses(&["boot.elf", "none of its code is C"]);
    project.build("$ARM main.c work.c").finds(&[]).assumes("external-code", "boot.s");
}

#[test]
fn a_library_is_known_to_a_later_build_with_another_command() {
    let project = Project::with(&[("app/main.c", MAIN), ("lib/work.c", FAULTY_WORK)]);
    project.write("lib/Makefile", "CC = $(ARM)\n../libwork.a: work.o\n\tar rc $@ $^\n");
    project.write("app/Makefile", "app.elf: main.c ../libwork.a\n\t$(ARM) $^ -o $@\n");
    let build = |folder| project.shell(&format!("laf-llvm build --format json -- make -B -C {folder}"));
    build("lib").refuses(&["linked no program"]);
    build("app").finds(&["lib/work.c"]);
    project.write("lib/work.c", SAFE_WORK);
    project.prepare("make -B -C lib");
    build("app").finds(&["incomplete:libwork.a"]);
}

#[test]
fn commands_that_build_in_one_folder_share_its_images_and_others_do_not() {
    let project = Project::with(&[("main.c", MAIN), ("work.c", FAULTY_WORK), ("safe.c", SAFE_WORK)]);
    let rules = "rule cc\n  command = $$ARM $in -o $out\n";
    let good = "build good.elf: cc ../main.c ../safe.c\n";
    project.write("out/build.ninja", &format!("{rules}{good}build bad.elf: cc ../main.c ../work.c\n"));
    project.write("other/build.ninja", &format!("{rules}{good}"));
    let ninja = |folder| project.shell(&format!("laf-llvm build --format json -- ninja -C {folder}"));
    project.build("cd out && ninja").finds(&["work.c"]);
    project.prepare("rm out/good.elf");
    ninja("out").finds(&["work.c"]);
    ninja("other").finds(&[]);
    project.write("work.c", SAFE_WORK);
    project.prepare("rm out/bad.elf");
    ninja("out").finds(&[]);
    project.build("cd out && ninja").finds(&[]);
}
