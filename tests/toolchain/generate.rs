//! `laf-llvm generate`: each file is tried with the program that reads it.

use std::fs;

use crate::support::{ANALYSER, Folder};

impl Folder {
    fn generate(&self, what: &str, file: &str) {
        assert_eq!(self.run(&format!("generate {what} -o {file}")).code, 0);
    }

    fn output(&self, program: &str, arguments: &str) -> String {
        let output = self.command(program, arguments).env("LAF_LLVM", ANALYSER).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
        String::from_utf8(output.stdout).unwrap()
    }
}

#[test]
fn the_header_and_the_build_helpers_are_those_of_the_source() {
    let files =
        [("header", "include/laf.h"), ("cmake", "integrations/LafLlvm.cmake"), ("make", "integrations/laf-llvm.mk")];
    for (what, file) in files {
        let expected = fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(Folder::with(&[]).run(&format!("generate {what}")).stdout, expected);
    }
}

#[test]
fn the_manual_page_is_valid_and_has_each_command_and_option() {
    let folder = Folder::with(&[]);
    folder.generate("man", "laf-llvm.1");
    let page = folder.output("groff", "-man -ww -Tascii -P-cbou laf-llvm.1");
    for word in ["laf-llvm build", "COMMAND SVCOMP", "--image", "--data-model", "EXIT STATUS"] {
        assert!(page.contains(word), "no {word} in {page}");
    }
    assert_eq!(page.matches("--propagation <N|unlimited>").count(), 2, "for the main command and `eval`: {page}");
    assert!(!page.contains("solver-worker"));
}

#[test]
fn bash_completes_options_and_their_values() {
    let folder = Folder::with(&[]);
    folder.generate("bash", "laf.bash");
    let complete = |previous: &str, word: &str| {
        let script = format!(
            r#"source laf.bash; COMP_WORDS=(laf-llvm {previous} {word}); COMP_CWORD=2
            $(complete -p laf-llvm | sed 's/.*-F //') {word} {previous}; echo "${{COMPREPLY[@]}}""#
        );
        folder.write("try.bash", script.as_bytes());
        folder.output("bash", "try.bash")
    };
    assert_eq!(complete("--effort", "tho"), "thorough\n");
    assert_eq!(complete("build", "--ima"), "--image\n");
    for (shell, start) in [("zsh", "#compdef laf-llvm"), ("fish", "complete -c laf-llvm")] {
        assert!(folder.run(&format!("generate {shell}")).stdout.contains(start));
    }
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::with(&[]);
    folder.refuses("generate header --llvm 22", &["only for `generate plugin`"]);
    folder.refuses("generate header -o gone/laf.h", &["gone/laf.h", "folder does not exist"]);
}
