//! A signal ends the build and the compilers, and leaves nothing behind.

use crate::project::{FAULTY_WORK, MAIN, Project};

/// Writes its process number to `stuck` and never ends. It must be started with the pipe `stuck` in place.
const STUCK: &str = "echo $$ >stuck; exec sleep 600";

/// Sends the signal to laf-llvm alone once a process is stuck, and checks how it ends and what is left.
fn signal(project: &Project, name: &str, code: u8, arguments: &str) {
    project.prepare(&format!(
        "rm -rf tmp stuck; mkdir tmp; mkfifo stuck
        TMPDIR=$PWD/tmp laf-llvm {arguments} >report 2>log & ours=$!
        read -r stuck <stuck; kill -{name} $ours
        code=0; wait $ours || code=$?
        set -x; cat log; ls tmp
        if grep -s '^State:.[^ZX]' /proc/$stuck/status; then kill -KILL $stuck; false; fi
        test $code = {code}; test -z \"$(ls -A tmp)\"; test ! -s report; ! grep laf-llvm: log"
    ));
}

#[test]
fn the_build_is_ended_and_what_it_has_made_is_remembered() {
    let project = Project::with(&[("main.c", MAIN), ("work.c", FAULTY_WORK), ("stick", STUCK)]);
    // The assembler is stuck, so gcc has a temporary file.
    project.write("bin/as", &format!("#!/bin/sh\n{STUCK}"));
    project.prepare("chmod +x bin/as");
    signal(&project, "TERM", 143, "build -- sh -c '$ARM -c work.c; $ARM -B bin/ -c main.c; touch went-on'");
    signal(&project, "INT", 130, "build -- sh -c '(sh stick &); sleep 600; touch went-on'");
    assert!(!project.path("went-on").exists());
    project.build("$ARM main.c work.o").finds(&["work.c"]);
}

#[test]
fn a_compiler_that_laf_llvm_runs_is_ended_too() {
    let project = Project::with(&[("a.c", "struct s { int i; } s; int main(void) { return s.i; }")]);
    project.write("my-gcc", &format!("#!/bin/sh\ncase $* in *types.i*) {STUCK} ;; esac\nexec $ARM \"$@\""));
    project.prepare("chmod +x my-gcc");
    project.write("db.json", r#"[{"directory": ".", "file": "a.c", "command": "./my-gcc -c a.c"}]"#);
    signal(&project, "TERM", 143, "db.json");
}
