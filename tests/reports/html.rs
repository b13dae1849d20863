use serde_json::json;

use crate::assert_has;
use crate::browser::Browser;
use crate::support::Folder;

const MARKUP: &str = "</script><!-- <b id=injected>\"DATA\" &amp;";

fn open(folder: &Folder, arguments: &str) -> Browser {
    assert_eq!(folder.run(&format!("{arguments} -o report.html")).code, 1);
    Browser::open(&folder.0.path().join("report.html"))
}

fn is_in_view(browser: &mut Browser, selector: &str) -> bool {
    let expression = format!("document.querySelector('{selector}').getBoundingClientRect()");
    browser.evaluate(&format!("{expression}.top >= 0 && {expression}.bottom <= innerHeight")) == true
}

#[test]
fn a_reader_gets_from_the_overview_to_a_finding_and_its_values() {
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
    let mut browser = open(&folder, "'<u>.c'");
    assert_has(&browser.texts("#verdict")[0], &["2 errors", "0 warnings", "1 hidden"]);
    assert_has(&browser.texts("tbody tr").join("\n"), &["<u>.c\t2\t0\t1\t", "division-by-zero\t1\t0\t0\t0\t0"]);
    assert_has(&browser.texts("main")[0], &["<u>.c:8 in main: the condition"]);

    browser.press("j");
    assert_has(&browser.texts(".panel")[0], &["(0..=15)", "any has no body", "<u>.c:9 in main", "any returns"]);
    assert_eq!(browser.texts("mark"), ["t"]);
    assert_eq!(browser.texts(".line code")[0], format!("int any(void), t[8]; // {MARKUP}<U+202E>"));
    assert_eq!(browser.texts("#injected, u, i").len(), 0);
    let lines = ["error", "hidden", "unreachable"].map(|verdict| browser.texts(&format!(".line.{verdict} .number")));
    assert_eq!(json!(lines), json!([["2", "5"], ["6"], ["8"]]));
    browser.press("j");
    assert_eq!(browser.texts("mark"), ["/"]);
    browser.press("ArrowDown");
    assert_has(&browser.texts(".panel")[0], &["<i>trusted</i>"]);
    browser.click(".line:nth-child(4)");
    assert_has(&browser.texts(".panel")[0], &["small = [0, 3]"]);
    assert!(!browser.texts(".line")[3].contains("[0, 3]"));
    browser.press("v");
    assert!(browser.texts(".line")[3].contains("small = [0, 3]"));

    browser.click("#hidden");
    assert_eq!(browser.texts("#list a").len(), 3);
    ["/", "z", "e", "r", "o", "Enter"].into_iter().for_each(|key| browser.press(key));
    assert_eq!((browser.texts("#list a").len(), browser.texts("mark")), (1, vec!["/".to_owned()]));
    browser.press("o");
    browser.click("a[href='#kind=out-of-bounds']");
    assert_eq!(browser.texts("#count"), ["0 of 3 findings"]);

    let background = |browser: &mut Browser| browser.evaluate("getComputedStyle(document.body).backgroundColor");
    let light = background(&mut browser);
    browser
        .call("Emulation.setEmulatedMedia", json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]}));
    assert_ne!(background(&mut browser), light);
    browser.press("t");
    assert_eq!(background(&mut browser), light);
    browser.assert_quiet();
}

#[test]
fn a_large_report_draws_only_part_of_its_findings_and_reaches_them_all() {
    let lines: String = (0..1500).map(|number| format!("t[any()] = {number};\n")).collect();
    let folder = Folder::of(&crate::program(&lines));
    let mut browser = open(&folder, "a.c --effort quick --also-write report.json");
    assert!(folder.read("report.json").matches("\"status\"").count() > 10_000);
    assert_eq!(browser.texts("#list a").len(), 200);
    browser.click(".more");
    assert_eq!(browser.texts("#list a").len(), 400);
    browser.evaluate("location.hash = '#finding=1400'");
    browser.press("j");
    assert_eq!(browser.texts(".line[aria-current] code"), ["t[any()] = 1401;"]);
    assert!(is_in_view(&mut browser, ".panel") && is_in_view(&mut browser, "#finding-1401"));
    browser.assert_quiet();
}

#[test]
fn findings_are_shown_when_their_source_is_gone() {
    let folder = Folder::of(&crate::program("t[any()] = 0;"));
    folder.clang("-c -g -emit-llvm a.c");
    std::fs::remove_file(folder.0.path().join("a.c")).unwrap();
    let mut browser = open(&folder, "a.bc");
    browser.click("#list a");
    assert_has(&browser.texts("main")[0], &["could not be read", "which has 8 elements"]);
    browser.assert_quiet();
}
