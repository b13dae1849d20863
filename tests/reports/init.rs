use crate::support::Folder;
use crate::{assert_has, program};

/// With every suggestion confirmed.
fn confirmed(draft: &str) -> String {
    let lines = draft.lines().map(|line| line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')).unwrap_or(line));
    lines.map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_draft_changes_no_verdict_until_its_suggestions_are_confirmed() {
    let body = "int level(void), wide[32]; void driver(void);
        t[any()] = 0;
        wide[level()] = 0;
        t[level()] = 0;
        *(volatile int *)0x60000000 = 1;
        *(volatile int *)0x70000000 = 1;
        driver();";
    let folder = Folder::with(&[("my \"a\".c", program(body).as_bytes())]);
    folder.put("third_party/hal/driver.c", "int v[2], get(void);\nvoid driver(void) { v[get() + 0u] = 0; }");
    let run = folder
        .run("init 'my \"a\".c' third_party/hal/driver.c --effort quick -o first.json -- --target=thumbv7m-none-eabi");
    assert_eq!(run.code, 1, "{}", run.stderr);
    assert_has(&run.stderr, &["6 findings", "wrote laf.toml"]);
    let draft = folder.read("laf.toml");
    let parts = [
        "\neffort = \"quick\"\n",
        "\nclang-flags = [\"--target=thumbv7m-none-eabi\"]\n",
        "third_party: 1 finding\n#exclude = [\"third_party\"]\n",
        "#mmio = [\"0x60000000-0x600000ff\", \"0x70000000-0x700000ff\"]\n",
        // Both calls of it need the one entry, and it settles most.
        "#[[function]]\n#name = \"level\"\n#returns = [0, 7]",
        "#name = \"any\"",
    ];
    assert!(parts.map(|part| draft.find(part).expect(&draft)).is_sorted(), "{draft}");
    assert!(draft.matches("\"level\"").count() == 1 && !draft.contains("first.json"), "{draft}");
    assert_eq!(folder.shown("").len(), 6);
    folder.put("laf.toml", confirmed(&draft));
    assert_eq!(folder.shown(""), [0; 0]);
}

#[test]
fn no_draft_replaces_a_file_or_follows_a_refusal() {
    let folder = Folder::of(&program("t[0] = 1;"));
    folder.refuses("init", &["COMMAND"]);
    folder.refuses("init gone.c", &["gone.c"]);
    folder.refuses("init a.c --config other.toml", &["--config"]);
    assert!(!folder.0.path().join("laf.toml").exists());
    assert_eq!(folder.run("init a.c --library").code, 0);
    let draft = folder.read("laf.toml");
    assert!(draft.ends_with("inputs = [\"a.c\"]\nlibrary = true\n"), "{draft}");
    folder.refuses("init a.c", &["laf.toml", "there already"]);
    assert_eq!(folder.read("laf.toml"), draft);
}
