//! The make include and the CMake module, on the example that shows them.

use std::fs;
use std::path::Path;

use crate::project::{Project, Run};

const PLANT_FAULT: &str = "sed -i 's/>= WINDOW/> WINDOW/' examples/builds/filter.c";

fn example() -> Project {
    let project = Project::with(&[]);
    let example = "CMakeLists.txt Makefile cortex-m4.cmake filter.c filter.h link.ld main.c startup.s";
    for (folder, names) in [("examples/builds", example), ("integrations", "LafLlvm.cmake laf-llvm.mk")] {
        for name in names.split(' ').map(|name| format!("{folder}/{name}")) {
            project.write(&name, &fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&name)).unwrap());
        }
    }
    project
}

#[track_caller]
fn assert_clean(run: Run) {
    assert!(run.code == 0 && run.stdout.contains("0 errors, 0 warnings"), "{}{}", run.stdout, run.stderr);
}

#[track_caller]
fn assert_faulty(run: Run) {
    let is_found = run.stdout.contains("filter.c:4:") && run.stdout.contains("[out-of-bounds]");
    assert!(run.code != 0 && is_found && !run.stdout.contains("[incomplete]"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_make_include_adds_a_goal_and_leaves_the_default() {
    let project = example();
    let plain = project.shell("make -C examples/builds");
    assert!(project.path("examples/builds/firmware.elf").exists() && !plain.stdout.contains("laf-llvm"));
    assert_clean(project.shell("make -C examples/builds -j2 laf-check"));
    project.prepare(PLANT_FAULT);
    assert_faulty(project.shell("make -C examples/builds laf-check LAF_GOALS='firmware.elf laf-check'"));
}

#[test]
fn the_cmake_module_adds_a_target_and_a_test() {
    for generator in ["Unix Makefiles", "Ninja"] {
        let project = example();
        project.prepare(&format!("cmake -S examples/builds -B out -G '{generator}' --toolchain cortex-m4.cmake"));
        assert_clean(project.shell("cmake --build out --target laf-check-firmware"));
        assert_clean(project.shell("ctest --test-dir out --verbose"));
        project.prepare(&format!("{PLANT_FAULT}; cmake --build out"));
        assert_faulty(project.shell("ctest --test-dir out --output-on-failure"));
    }
}
