use crate::support::Folder;
use crate::{assert_has, program, saved_otherwise};

const TWO_ENTRIES: &str = "unsigned f(unsigned x) { return 1 / x; }\nunsigned g(unsigned x) { return 1u << x; }\n";

#[test]
fn the_command_line_wins_over_the_file() {
    let folder = Folder::of(TWO_ENTRIES);
    folder.put("laf.toml", "version = 1\ninputs = ['a.c']\nentry = 'f'\npropagation = 0x10\nlibrary = false\n");
    assert_eq!(folder.shown(""), [1]);
    assert_eq!(folder.shown("--entry g"), [2]);
    assert_eq!(folder.shown("--library"), [1, 2]);
    assert_eq!(folder.shown("--library --entry g"), [2]);
    folder.refuses("missing.c", &["missing.c"]);
    folder.refuses("a.c --no-config", &["`main`"]);
    folder.put("other.toml", "library = true\nno-checks = ['division-by-zero']\nformat = 'json'");
    assert_eq!(folder.shown("a.c --config other.toml"), [2]);
    assert_eq!(folder.shown("a.c --config other.toml --entry f"), [0; 0]);
    assert_has(&folder.run("a.c --config other.toml --emit values").stdout, &["in f: x"]);
}

#[test]
fn paths_are_relative_to_the_file() {
    let folder = Folder::with(&[]);
    folder.put("src/a.c", "#include <n.h>\n#include <m.h>\nint main(void) { int z = N + M + K; return 1 / z; }");
    folder.put("include/n.h", "#define N 0");
    folder.put("more/m.h", "#define M 0");
    let flags = "clang-flags = ['-Iinclude', '-isystem', 'more', '-DK=0']";
    folder.put("laf.toml", format!("inputs = ['src/a.c']\noutput = 'out.json'\nexclude = ['src']\n{flags}"));
    let run = folder.run_in("include", "");
    assert_eq!(run.code, 0, "{}", run.stderr);
    assert_has(&folder.read("out.json"), &["src is excluded"]);
    assert_has(&folder.run("-o - -- -Iinclude -Imore -DK=1").stdout, &["0 warnings, "]);
    folder.put("include/.git", "");
    assert_has(&folder.run_in("include", "").stderr, &["Usage"]);
}

#[test]
fn a_build_takes_the_same_file() {
    let folder = Folder::of("int main(void) { int z = 1;\n#ifdef ZERO\nz = 0;\n#endif\nreturn 1 / z; }");
    folder.put("laf.toml", "inputs = ['gone.c']\ncommand = 'cc a.c -o app'\nclang-flags = ['-DZERO']\nimage = 'app'");
    let mut build = folder.command(crate::ANALYSER, "build");
    let output = build.env("LAF_CACHE_DIR", folder.0.path().join("cache")).output().unwrap();
    assert_has(&String::from_utf8_lossy(&output.stdout), &["a.c:5:10: error"]);
}

#[test]
fn every_option_in_the_help_is_a_key() {
    let folder = Folder::of(&program(""));
    let help = folder.run("-h").stdout + &folder.run("build -h").stdout;
    let options =
        help.lines().filter(|line| line.trim_start().starts_with('-')).filter_map(|line| line.split_once("--"));
    let mut keys: Vec<_> = options.filter_map(|(_, rest)| rest.split([' ', '[']).next()).collect();
    keys.retain(|key| !["help", "version", "config", "no-config"].contains(key));
    assert!(keys.contains(&"mmio") && keys.contains(&"image"));
    for key in keys {
        folder.put("laf.toml", format!("{key} = 1979-05-27"));
        folder.refuses("a.c", &["laf.toml:1:", "` takes "]);
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_the_way_out() {
    let folder = Folder::of(&program(""));
    let cases = [
        ("efort = 'quick'", "did you mean `effort`?"),
        ("no_checks = []", "did you mean `no-checks`?"),
        ("zzz = 1", "--help"),
        ("[report]\nformat = 'json'", "top of the file"),
        ("effort = 'huge'", "thorough"),
        ("effort = ['quick']", "one string"),
        ("checks = ['overflow']", "signed-overflow"),
        ("library = 'yes'", "true or false"),
        ("output = \"out\\report\\x\"", "not valid TOML"),
        ("entry = 'g'", "not valid TOML"),
        ("version = 2", "later"),
    ];
    for (text, cause) in cases {
        folder.put("laf.toml", format!("entry = 'main'\n{text}"));
        folder.refuses("a.c", &["laf.toml:2:", cause]);
    }
    folder.put("laf.toml", "format = 'json'\nemit = 'laf'");
    folder.refuses("a.c", &["laf.toml:2:", "cannot be used with"]);
    assert_eq!(folder.run("--help").code, 0);
    folder.refuses("a.c --config gone.toml", &["gone.toml", "no such file"]);
}

#[test]
fn files_may_be_saved_in_any_usual_way() {
    let folder = Folder::with(&[("é.c", TWO_ENTRIES.as_bytes())]);
    let place = folder.0.path().display();
    let database = format!("[{{\"directory\": \"{place}\",\n\"file\": \"é.c\", \"command\": \"cc -c é.c\"}}]\n");
    let settings = "# 5 µs\ninputs = ['é.json']\nentry = ['g']\n";
    for (settings, database) in saved_otherwise(settings).into_iter().zip(saved_otherwise(&database)) {
        folder.put("laf.toml", settings);
        folder.put("é.json", database);
        let output = folder.command(crate::ANALYSER, "").env("LAF_CACHE_DIR", folder.0.path()).output().unwrap();
        assert_has(&String::from_utf8_lossy(&output.stdout), &["é.c:2:", "[invalid-shift]"]);
    }
}

#[test]
fn a_source_that_clang_cannot_read_is_refused_for_its_encoding() {
    let folder = Folder::with(&[]);
    for source in &saved_otherwise(&program(""))[3..] {
        folder.put("a.c", source);
        folder.refuses("a.c", &["a.c", "UTF-16"]);
    }
}
