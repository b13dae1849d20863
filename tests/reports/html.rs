//! The page, as a reader uses it. Each browser starts once, and goes through every scene.

use std::path::PathBuf;
use std::sync::LazyLock;

use serde_json::json;

use crate::browser::{Browser, Chromium, Firefox};
use crate::support::{ANALYSER, Folder};
use crate::{assert_has, program};

const MARKUP: &str = "</script><!-- <b id=injected>\"DATA\" &amp;";

const SCENES: [fn(&mut Browser); 12] = [
    a_reader_gets_from_the_overview_to_a_finding_and_its_values,
    causes_are_counted_ranked_and_linked,
    filters_find_causes_reasons_and_files,
    filters_survive_a_reload_and_back,
    each_verdict_names_its_access,
    values_are_shown_before_and_after,
    unreached_parts_of_lines_are_marked,
    a_link_opens_the_same_finding_in_the_next_report,
    the_history_and_the_keys_follow_the_reader,
    hidden_findings_keep_their_severity_and_their_way,
    the_first_screen_has_the_image_the_assumptions_and_the_map,
    long_lists_and_missing_sources_are_not_passed_over,
];

fn play_every_scene(mut browser: Browser) {
    for scene in SCENES {
        scene(&mut browser);
        browser.0.assert_quiet();
    }
}

#[test]
fn the_page_works_in_chromium() {
    play_every_scene(Browser(Box::new(Chromium::start())));
}

#[test]
fn the_page_works_in_firefox() {
    play_every_scene(Browser(Box::new(Firefox::start())));
}

#[test]
fn the_theme_follows_the_system_until_a_key_changes_it() {
    let folder = Folder::of(&program("t[8] = 0;"));
    let (mut chromium, page) = (Chromium::start(), report(&folder, "a.c"));
    chromium.prefer_dark();
    let mut browser = Browser(Box::new(chromium));
    browser.open(&page, "");
    assert_eq!(background(&mut browser), "rgb(20, 23, 28)");
    browser.press("t");
    assert_eq!(background(&mut browser), "rgb(255, 255, 255)");
}

fn background(browser: &mut Browser) -> serde_json::Value {
    browser.evaluate("getComputedStyle(document.body).backgroundColor")
}

fn report(folder: &Folder, arguments: &str) -> PathBuf {
    let mut command = folder.command(ANALYSER, &format!("{arguments} -o report.html"));
    let output = command.env("SOURCE_DATE_EPOCH", "1000000000").output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    folder.0.path().join("report.html")
}

/// Two files whose names end alike, with a cause of three findings, one of one, and one finding hidden in each way.
fn open_project(browser: &mut Browser) -> Folder {
    static PAGE: LazyLock<String> = LazyLock::new(|| {
        let main = "int sensor(void), button(void), old(void), t[8];\nvoid convert(int), vendor(void);
            int main(void) {
              t[button()] = 0;
              convert(sensor());
              t[old()] = 0;
              vendor();
              if (button()) t[9] = 0; // laf-ignore out-of-bounds: a spare word follows
            }";
        let domain = "int u[64], v[32], w[16];\nvoid convert(int raw) {\nu[raw] = 0;\nv[raw] = 0;\nw[0] = 7u / raw; }";
        let vendor = format!("int any(void), x[2];\nvoid vendor(void) {{ x[any()] = 0; }}{}", "\n".repeat(40));
        let folder = Folder::with(&[("main.c", main.as_bytes()), ("domain.c", domain.as_bytes())]);
        folder.put("vendor/hal.c", vendor);
        let inputs = "main.c domain.c vendor/hal.c --effort quick";
        let mut baseline = folder.json(inputs);
        baseline["checks"].as_array_mut().unwrap().retain(|check| check["file"] == "main.c" && check["line"] == 6);
        baseline["ignores"] = json!([]);
        folder.put("old.json", baseline.to_string());
        report(&folder, &format!("{inputs} --baseline old.json --exclude vendor"));
        folder.read("report.html")
    });
    let folder = Folder::with(&[("report.html", PAGE.as_bytes())]);
    browser.open(&folder.0.path().join("report.html"), "");
    folder
}

fn listed(browser: &mut Browser) -> Vec<String> {
    browser.texts("#list a b")
}

fn a_reader_gets_from_the_overview_to_a_finding_and_its_values(browser: &mut Browser) {
    let source = format!(
        "int any(void), t[8]; // {MARKUP}\u{202e}
         static int get(int index) {{ /* é */ return t[index]; }}
         int main(void) {{
           unsigned small = any() & 3;
           t[small] = 1u / small;
           t[any()] = 0; // laf-ignore out-of-bounds: <i>trusted</i>
           if (small > 5)
             t[0] = 1;
           return get(any() & 15);
         }}"
    );
    let folder = Folder::with(&[("<u>.c", source.as_bytes())]);
    browser.open(&report(&folder, "'<u>.c'"), "");
    assert_has(&browser.text("#verdict"), &["2 errors", "0 warnings", "1 hidden"]);
    assert_has(&browser.texts("tbody tr").join("\n"), &["<u>.c\t2\t0\t1\t", "division-by-zero\t1\t0\t0\t0\t0"]);
    assert_has(&browser.text("main"), &["<u>.c:8 in main: the condition"]);

    browser.press("j");
    assert_has(&browser.text(".panel"), &["(0..=15)", "any has no body", "<u>.c:9 in main", "any returns"]);
    assert_has(&browser.text(".panel"), &["laf.toml:\n[[function]]\nname = \"any\"\n"]);
    assert_eq!(browser.texts("mark"), ["t"]);
    assert_eq!(browser.text(".line code"), format!("int any(void), t[8]; // {MARKUP}<U+202E>"));
    assert_eq!(browser.texts("#injected, u, i").len(), 0);
    let lines = ["error", "hidden", "unreachable"].map(|verdict| browser.texts(&format!(".line.{verdict} .number")));
    assert_eq!(json!(lines), json!([["2", "5"], ["6"], ["8"]]));
    browser.press("j");
    assert_eq!(browser.texts("mark"), ["/"]);
    browser.press("ArrowDown");
    assert_has(&browser.text(".panel"), &["<i>trusted</i>"]);
    browser.click_line(4);
    assert_has(&browser.text(".panel"), &["small = [0, 3]"]);
    assert!(!browser.texts(".line")[3].contains("[0, 3]"));
    browser.press("v");
    assert!(browser.texts(".line")[3].contains("small = [0, 3]"));

    browser.click("#comment");
    assert_eq!(listed(browser).len(), 3);
    ["/", "z", "e", "r", "o", "Enter"].into_iter().for_each(|key| browser.press(key));
    assert_eq!((listed(browser).len(), browser.texts("mark")), (1, vec!["/".to_owned()]));
    browser.press("o");
    browser.click("a[href='#kind=out-of-bounds']");
    assert_eq!(listed(browser), ["<u>.c:2"]);

    let light = background(browser);
    browser.press("t");
    assert_ne!(background(browser), light);
}

fn causes_are_counted_ranked_and_linked(browser: &mut Browser) {
    let _folder = open_project(browser);
    let causes = browser.texts("#causes li");
    assert_eq!(causes.len(), 2, "{causes:?}");
    assert_has(&causes[0], &["3 findings", "main.c:5 sensor has no body", "test the result"]);
    assert_has(&causes[1], &["1 finding", "button has no body"]);
    // The causes take turns.
    assert_eq!(listed(browser), ["domain.c:3", "main.c:4", "domain.c:4", "domain.c:5"]);
    browser.click("#causes li > a");
    assert_eq!(listed(browser), ["domain.c:3", "domain.c:4", "domain.c:5"]);
    browser.click("#causes .place");
    assert_has(&browser.text(".line[aria-current]"), &["convert(sensor())"]);
    assert_eq!(listed(browser).len(), 3);
}

fn filters_find_causes_reasons_and_files(browser: &mut Browser) {
    let _folder = open_project(browser);
    browser.search("sensor");
    assert_eq!(listed(browser), ["domain.c:3", "domain.c:4", "domain.c:5"]);
    browser.search("main.c:4");
    assert_eq!(listed(browser), ["main.c:4"]);
    browser.click("#comment");
    browser.search("spare");
    assert_eq!(listed(browser), ["main.c:8"]);
    browser.search(" ");
    browser.choose("#in", "main.c");
    assert_eq!(listed(browser), ["main.c:4", "main.c:8"]);
}

fn filters_survive_a_reload_and_back(browser: &mut Browser) {
    let _folder = open_project(browser);
    browser.choose("#kind", "out-of-bounds");
    browser.search("raw");
    browser.click("#list a");
    browser.0.reload();
    assert_eq!(listed(browser), ["domain.c:3", "domain.c:4"]);
    assert_eq!([browser.property("#search", "value"), browser.property("#kind", "value")], ["raw", "out-of-bounds"]);
    assert_has(&browser.text(".line[aria-current]"), &["u[raw]"]);
    browser.back();
    assert_eq!((listed(browser).len(), browser.texts(".overview").len()), (2, 1));
    // All the letters of a search are one step.
    browser.back();
    assert_eq!((listed(browser).len(), browser.property("#search", "value")), (3, json!("")));
    browser.back();
    assert_eq!((listed(browser).len(), browser.property("#kind", "value")), (4, json!("")));
}

fn each_verdict_names_its_access(browser: &mut Browser) {
    let body = "int i = any(), j = any() & 7, *unknown(void), *p = unknown();\nt[i] = t[j];\n*p = 0;";
    let folder = Folder::of(&program(body));
    browser.open(&report(&folder, "a.c --effort quick"), "#file=a.c&line=4");
    assert_has(&browser.text(".panel article"), &["index i", "out-of-bounds"]);
    let rows = browser.texts(".panel > dl dd div");
    let safe = |access: &str| rows.iter().find(|row| row.starts_with(access)).expect(access).contains("out-of-bounds");
    assert_eq!([safe("t[j] at column 8: "), safe("t[i] at column 1: ")], [true, false], "{rows:?}");
    browser.click_line(5);
    assert_eq!(browser.texts(".panel article").len(), 1);
    assert_has(&browser.text(".panel"), &["invalid-pointer", "Also", "null-dereference"]);
}

fn values_are_shown_before_and_after(browser: &mut Browser) {
    let body = "static struct { signed char level; } state; static int total = 7;
        int count = any() & 3;
        count += 100;
        total = total * 2 + total;
        state.level -= count;
        t[count] = 0;";
    let folder = Folder::of(&program(body));
    browser.open(&report(&folder, "a.c --effort quick"), "#file=a.c");
    let mut values = |line| {
        browser.click_line(line);
        browser.texts(".panel > dl dd code").into_iter().filter(|text| text.contains(" = ")).collect::<Vec<_>>()
    };
    assert_eq!(values(4), ["count = [0, 3] after"]);
    assert_eq!(values(5), ["count = [0, 3] before, [100, 103] after"]);
    assert_eq!(values(6), ["total = 7 before, 21 after"]);
    assert_eq!(values(7), ["count = [100, 103]", "state.level = 0 before, [-103, -100] after"]);
}

fn unreached_parts_of_lines_are_marked(browser: &mut Browser) {
    let body = "_Noreturn void halt(void); int v = any() & 7;
        if (v > 100) t[v] = 1;
        if (any()) {
          halt();
          t[0] = 1;
        }
        if (any())
          halt();
        int late;
        switch (any()) {
        case 1:
          halt();
          break;
        case 2: t[any()] = 0;
        }";
    let folder = Folder::of(&program(body));
    browser.open(&report(&folder, "a.c --effort quick"), "#file=a.c&line=4");
    assert_eq!(browser.texts(".line.partial .number"), ["4"]);
    assert_has(&browser.text(".panel"), &["From column 22: the condition at a.c:4:", "never leads here", "t[v]"]);
    assert_eq!(browser.texts(".line.unreachable .number"), ["7", "15"]);
    browser.click_line(7);
    assert_has(&browser.text(".panel"), &["the call of halt at a.c:6:11 never returns"]);
}

fn a_link_opens_the_same_finding_in_the_next_report(browser: &mut Browser) {
    let folder = Folder::of(&program("t[any()] = 1;\nt[any()] = 2;"));
    browser.open(&report(&folder, "a.c --effort quick"), "");
    ["j", "j"].into_iter().for_each(|key| browser.press(key));
    let link = browser.hash();
    folder.put("a.c", program("t[any()] = 3;\nt[any()] = 4;\n\nt[any()] = 2;"));
    browser.open(&report(&folder, "a.c --effort quick"), &link);
    assert_eq!(browser.texts(".line[aria-current] code"), ["t[any()] = 2;"]);
    folder.put("a.c", program("t[any()] = 3;\nt[any()] = 4;"));
    browser.open(&report(&folder, "a.c --effort quick"), &link);
    assert_has(&browser.text("main"), &["This report does not have that finding"]);
}

fn the_history_and_the_keys_follow_the_reader(browser: &mut Browser) {
    let _folder = open_project(browser);
    browser.choose("#kind", "division-by-zero");
    browser.press("j");
    assert_eq!(browser.texts("mark"), ["/"]);
    let finding = browser.hash();
    browser.click_line(3);
    assert_eq!(browser.texts("mark").len(), 0);
    browser.back();
    assert_eq!((browser.hash(), browser.texts("mark").len()), (finding.clone(), 1));

    ["?", "o", "j"].into_iter().for_each(|key| browser.press(key));
    assert_eq!((browser.hash(), browser.texts("dialog[open]").len()), (finding, 1));
    browser.press("Escape");
    browser.choose("#kind", "division-by-zero");
    browser.press("o");
    assert_eq!((browser.texts(".overview").len(), browser.property("#kind", "value")), (1, json!("division-by-zero")));
}

fn hidden_findings_keep_their_severity_and_their_way(browser: &mut Browser) {
    let _folder = open_project(browser);
    assert_has(&browser.text("#verdict"), &["3 hidden (1 error)"]);
    assert_has(&browser.text(".overview h2"), &["1 error hidden"]);
    browser.click("#warning");
    let ways = [
        ("#baseline", "main.c:6", "warning", "hidden in the baseline"),
        ("#comment", "main.c:8", "error", "hidden by comment"),
        ("#path", "vendor/hal.c:2", "warning", "hidden by path"),
    ];
    for (control, place, severity, way) in ways {
        browser.click(control);
        assert_eq!(
            (listed(browser), browser.property("#list .sign", "title")),
            (vec![place.to_owned()], json!(severity))
        );
        browser.click("#list a");
        assert_has(&browser.text(".panel h3"), &[severity, way]);
        browser.click(control);
    }
}

fn the_first_screen_has_the_image_the_assumptions_and_the_map(browser: &mut Browser) {
    let _folder = open_project(browser);
    assert_eq!(browser.evaluate("[innerWidth, innerHeight]"), json!([1366, 650]));
    assert_has(&browser.text("#subject"), &["2001-09-09 01:46 UTC", "main.c and the other inputs"]);
    assert_has(&browser.text("#assumptions"), &["sensor"]);
    assert!(["#subject", "#causes", "#assumptions", "#map"].into_iter().all(|part| browser.is_in_view(part)));
    assert_eq!(browser.texts("#map a"), ["◇ hal.c", "▲ main.c", "▲ domain.c"]);
    let area =
        "Math.round(it.offsetWidth * it.offsetHeight * 55 / (it.parentNode.offsetWidth * it.parentNode.offsetHeight))";
    assert_eq!(
        browser.evaluate(&format!("[...document.querySelectorAll('#map a')].map((it) => {area})")),
        json!([41, 9, 5])
    );
    browser.click("#map a:last-child");
    assert_eq!(browser.text(".source h2"), "domain.c");
}

fn long_lists_and_missing_sources_are_not_passed_over(browser: &mut Browser) {
    let lines: String = (0..450).map(|number| format!("t[any()] = {number};\n")).collect();
    let folder = Folder::of(&program(&(lines + &"t[any()] = -1; ".repeat(64))));
    browser.open(&report(&folder, "a.c --effort quick"), "");
    assert!(browser.is_in_view("#assumptions") && browser.is_in_view("#map"));
    assert_eq!(listed(browser).len(), 200);
    browser.click("#list .more");
    browser.click("#list a:nth-of-type(400)");
    browser.press("j");
    assert_eq!(browser.texts(".line[aria-current] code"), ["t[any()] = 400;"]);
    assert!(browser.is_in_view(".panel") && browser.is_in_view("#list [aria-current=true]"));
    browser.click_line(453);
    assert_eq!(
        (browser.texts(".panel article").len(), browser.text(".panel .more")),
        (50, "Show 14 more findings".into())
    );
    browser.click(".panel .more");
    assert_eq!(browser.texts(".panel article").len(), 64);

    let folder = Folder::of(&program("t[any()] = 0;"));
    folder.clang("-c -g -emit-llvm a.c");
    folder.clang("-c -emit-llvm a.c -o bare.bc");
    std::fs::remove_file(folder.0.path().join("a.c")).unwrap();
    for (input, why) in [("a.bc", "could not be read"), ("bare.bc", "compile it with -g")] {
        browser.open(&report(&folder, &format!("{input} --effort quick")), "");
        browser.click("#list a");
        assert_has(&browser.text("main"), &[why, "which has 8 elements"]);
        assert_eq!(browser.texts(".line code").concat(), "");
    }
}
