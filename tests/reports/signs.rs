use crate::support::Folder;
use crate::{assert_has, findings};

const PRELUDE: &str = "#include <stdint.h>\n#include <laf.h>\nint any(void), t[8];\n";
const ARM: &str = "-- --target=thumbv7em-none-eabi -ffreestanding";

fn folder(source: &str) -> Folder {
    Folder::of(&format!("{PRELUDE}{source}\n"))
}

/// The values in the witness of the first finding.
#[track_caller]
fn witness(source: &str, arguments: &str) -> Vec<String> {
    let report = folder(source).json(&format!("a.c {arguments}"));
    let inputs = findings(&report).next().unwrap()["witness"].as_array().unwrap();
    inputs.iter().map(|input| input["value"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn variables_are_shown_in_their_types() {
    let folder = folder(
        "struct { int8_t low; uint16_t high; } limits = {-100, 65000};
         uint32_t top(void) { return 4294967295u; }
         int main(void) {
           int8_t trim = -100;
           uint32_t mask = -2;
           { int16_t same = -30000; laf_show(same); }
           { uint16_t same = 65535; laf_show(same); }
           laf_show(trim); laf_show(mask); laf_show(mask + 1); laf_show(top()); laf_show(limits.high);
           return limits.low;
         }",
    );
    let shown = ["`trim` is -100", "`mask` is 4294967294", "`mask + 1` is 4294967295", "`top()` is 4294967295"];
    assert_has(&folder.run("a.c").stdout, &shown);
    let values = ["trim = -100", "mask = 4294967294", "same = -30000", "same = 65535", "low = -100", "high = 65000"];
    assert_has(&folder.run("a.c --emit values").stdout, &values);
    assert_has(&folder.run("a.c --format html").stdout, &[r#""trim",null,"-100""#, r#""same",null,"65535""#]);
}

#[test]
fn ranges_in_messages_follow_the_type() {
    let folder = folder(
        "int main(void) {
           unsigned u = any();
           t[u] = 0;
           int d = (any() & 3) - 2, n = (any() & 3) - 2;
           u = 100u / d;
           return 1ull << n;
         }",
    );
    assert_has(&folder.run(&format!("a.c {ARM}")).stdout, &["`u` (0..=4294967295)", "`d` (-2..=1)", "`n` (-2..=1)"]);
}

#[test]
fn results_in_witnesses_follow_the_type() {
    let cases = [("uint16_t", "65000"), ("int8_t", "-100"), ("uint32_t", "4000000000"), ("int32_t", "-7")];
    for (ty, value) in cases {
        let source = format!("{ty} get(void);\nint main(void) {{ {ty} x = get(); laf_assert(x != {value}); }}");
        assert_eq!(witness(&source, ARM), [value]);
    }
    for (test, failing) in [("(uint16_t) < 40000", 40000..65536), ("(int8_t) >= -50", -128..-50)] {
        let values = witness(&format!("int main(void) {{ laf_assert(laf_unknown{test}); }}"), ARM);
        assert!(values.len() == 1 && failing.contains(&values[0].parse::<i32>().unwrap()), "{values:?}");
    }
    // This target does not say how a narrow result is extended.
    let source = "uint16_t get(void);\nint main(void) { laf_assert(get() != 65000); }";
    assert_eq!(witness(source, "-- --target=aarch64-none-elf -ffreestanding"), ["65000"]);
}

#[test]
fn arguments_and_volatile_reads_in_witnesses_follow_the_type() {
    let source = "volatile uint8_t level;
        void f(int8_t a, uint32_t b, float c) { laf_assert(a != -100 || b != 4000000000 || c != 1.5f || level != 200); }";
    assert_eq!(witness(source, "--entry f --volatile unknown"), ["-100", "4000000000", "1.5", "200"]);
}

#[test]
fn a_reproducer_has_the_types_of_the_program() {
    let folder = folder("uint16_t get(void);\nvoid f(uint8_t a) { laf_assert(a != 200 || get() != 65000); }");
    folder.run("a.c --entry f --reproducers out");
    assert_has(&folder.read("out/a-5-assertion.c"), &["uint16_t function_", "(uint8_t)(0xc8)"]);
}
