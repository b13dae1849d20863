//! What each stage still proves and what it must report, on programs whose `LIMIT` decides whether they are safe.

use std::sync::Arc;

use super::{AMPLE, Options, Schedule, Strategy, Subject, trial};
use crate::checks::Kind;
use crate::report::{NOT_CHECKED, Report, Status};

const SUMMARISED: Schedule = Schedule { cached_calls: 0, ..AMPLE };
const ARM: &str = r#"
#define DATA (*(volatile unsigned *)0x40004404)
#define ENABLE (*(volatile unsigned *)0xe000e100 = 1)
static void handler(void);
__attribute__((section(".isr_vector"), used)) static void *vectors[] = {(void *)4, [16] = handler};
"#;

fn report(text: &str, limit: u32, schedule: Schedule) -> Report {
    report_with(text, limit, Options { schedule, ..Options::default() })
}

fn report_with(text: &str, limit: u32, options: Options) -> Report {
    let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(source.path(), format!("unsigned input(void); static char table[LIMIT];\n{text}")).unwrap();
    let target = text.starts_with(ARM).then(|| "--target=thumbv7em-none-eabi".to_owned());
    let flags: Vec<String> = target.into_iter().chain([format!("-DLIMIT={limit}")]).collect();
    let subject = Arc::new(Subject::compile(source.path(), &flags).unwrap());
    let analysis = trial::analyse_with(&subject, options, Strategy::QUICK);
    analysis.unwrap_or_else(|failure| panic!("{}", failure.message)).report(&subject.program)
}

/// `table` is overrun unless it has `needed` elements.
#[track_caller]
fn assert_needs(needed: u32, schedule: Schedule, text: &str) {
    let overruns = |limit| {
        let report = report(text, limit, schedule);
        assert!(report.notes.iter().any(|note| note.contains("sound but may add warnings")), "it was not coarsened");
        report.checks.iter().filter(|check| check.kind == Kind::OutOfBounds && check.status.is_finding()).count()
    };
    assert_eq!([overruns(needed), overruns(needed - 1)], [0, 1]);
}

#[test]
fn a_summary_is_not_reused_for_other_arguments_or_contents() {
    let text = "static unsigned extra; static void put(unsigned *at) { table[*at + extra] = 1; }
        int main(void) { unsigned x = 1, y = 1; put(&x); put(&y); y = 4; put(&y); extra = 3; put(&y); }";
    assert_needs(8, SUMMARISED, text);
}

#[test]
fn a_coarsened_function_is_counted_and_named_as_the_origin() {
    let text = "static void put(void) { table[input()] = 1; } int main(void) { put(); put(); put(); }";
    let origin = |report: &Report| report.checks.iter().find_map(|check| Some(check.origins.first()?.kind));
    let [exact, coarse] = [AMPLE, SUMMARISED].map(|schedule| report(text, 4, schedule));
    assert_eq!((exact.stats.functions_coarsened, origin(&exact)), (0, Some("call")));
    assert_eq!((coarse.stats.functions_coarsened, origin(&coarse)), (2, Some("coarsened")));
}

#[test]
fn a_summary_is_not_reused_for_arguments_that_alias() {
    let text = "static unsigned get(unsigned *p, unsigned *q) { *p = 1; *q = 7; return *p; }
        static unsigned pair(int same) { unsigned x = 7, y = 7; return get(&x, same ? &x : &y); }
        int main(void) { return table[pair(0) + pair(1)]; }";
    assert_needs(9, SUMMARISED, text);
}

#[test]
fn each_use_of_a_summary_allocates_a_block_of_its_own() {
    let text = "void *calloc(unsigned long, unsigned long); static unsigned *make(void) { return calloc(1, 4); }
        int main(void) { unsigned *p = make(), *q = make(); if (p && q) { *p = 5; *q = 0; table[*p] = 1; } }";
    assert_needs(6, SUMMARISED, text);
}

#[test]
fn a_reused_summary_may_write_to_what_a_later_round_exposes() {
    let text = "static unsigned hidden, *anywhere; void publish(unsigned long);
        static void poke(void) { *anywhere = 9; }
        int main(void) {
          anywhere = (unsigned *)(unsigned long)input();
          if (input()) poke();
          while (input()) { poke(); publish((unsigned long)&hidden ^ 1); }
          return table[hidden % 10];
        }";
    assert_needs(10, SUMMARISED, text);
}

#[test]
fn a_handler_sees_what_was_written_before_a_callee_enabled_it() {
    let text = "static unsigned place; static void handler(void) { table[place] = 1; }
        static void serve(void) { ENABLE; for (;;) DATA = 1; }
        int main(void) { place = 5; serve(); }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_callee_sees_what_a_handler_leaves() {
    let text = "static unsigned place; static void handler(void) { place = 5; }
        static void put(unsigned *at) { table[*at] = 1; }
        int main(void) { unsigned own = 0; put(&own); put(&place); ENABLE; put(&place); }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_handler_sees_what_a_cached_call_overwrites_again() {
    let text = "static unsigned place; static void handler(void) { table[place] = 1; }
        static void blink(unsigned to) { place = to; place = 0; }
        int main(void) { blink(1); ENABLE; blink(1); blink(5); blink(1); }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_cached_call_that_unmasks_shows_a_handler_what_it_does_not_reach() {
    let text = r#"static unsigned place; static void handler(void) { table[place] = 1; }
        static void breathe(void) { __asm__ volatile("cpsie i"); __asm__ volatile("cpsid i"); }
        int main(void) { __asm__ volatile("cpsid i"); ENABLE; breathe(); place = 5; breathe(); place = 9; place = 0; }"#;
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_cached_call_that_unmasks_lets_a_handler_write_what_it_does_not_reach() {
    let text = r#"static unsigned place; static void handler(void) { place = 5; }
        static void breathe(void) { __asm__ volatile("cpsie i"); __asm__ volatile("cpsid i"); }
        int main(void) { __asm__ volatile("cpsid i"); ENABLE; breathe(); place = 0; breathe(); table[place] = 1; }"#;
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_handler_leaves_what_its_cached_call_wrote() {
    let text = "static unsigned place; static void set(unsigned *from) { place = *from; }
        static void handler(void) { unsigned own = 5; set(&own); set(&own); }
        int main(void) { ENABLE; table[place] = 1; }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_cached_call_follows_a_pointer_that_a_handler_leaves() {
    let text = "static unsigned first, second, *chosen = &first; static void handler(void) { chosen = &second; }
        static void poke(void) { *chosen = 5; }
        int main(void) { ENABLE; poke(); poke(); table[second] = 1; }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn the_index_of_a_ring_stays_within_it_through_cached_calls() {
    for step in ["if (++head == 100) head = 0;", "head = (head + 1) % 100;", "if (head++ >= 99) head = 0;"] {
        let text = format!(
            "static unsigned head; static void put(void) {{ table[head] = 1; {step} }}
            int main(void) {{ while (input()) put(); }}"
        );
        assert_needs(100, SUMMARISED, &text);
    }
}

#[test]
fn a_handler_distrusts_a_volatile_that_a_callee_published_before_it_looped() {
    let text = "static volatile unsigned place; void watch(volatile unsigned *);
        static void handler(void) { table[place % 6] = 1; }
        static void serve(void) { watch(&place); for (;;) place = 0; }
        int main(void) { ENABLE; serve(); }";
    assert_needs(6, SUMMARISED, &format!("{ARM}{text}"));
}

#[test]
fn a_loop_that_widens_at_once_keeps_its_guard() {
    let text = "int main(void) { for (unsigned i = 0; i < 20; i++) table[i] = 1; }";
    assert_needs(20, Schedule { early_widening: 0, ..AMPLE }, text);
}

#[test]
fn a_function_on_its_own_keeps_its_guard() {
    let text = "static void put(unsigned at) { if (at < 20) table[at] = 1; } int main(void) { put(input()); }";
    assert_needs(20, Schedule { separate: 0, ..AMPLE }, text);
}

#[test]
fn a_partial_report_keeps_what_was_finished_and_claims_nothing_else() {
    let text = "static void early(void) { table[input() % 8] = 1; }
        static void late(void) { table[input() % 8] = 2; }
        static void costly(void) { unsigned sum = 0; for (int i = 0; i < 5000; i++) sum ^= input() / 3; }
        int main(void) { early(); costly(); late(); }";
    for (limit, early) in [(8, Status::Proved), (7, Status::Warning)] {
        let report = report(text, limit, Schedule { stopped: 50_000, ..AMPLE });
        let of = |name: &'static str| report.checks.iter().filter(move |check| check.function == name);
        assert_eq!(of("early").map(|check| check.status).max(), Some(early));
        assert!(of("late").count() > 0 && of("late").all(|it| it.status.is_finding() && it.message == NOT_CHECKED));
        assert!(of("costly").any(|it| it.kind == Kind::Incomplete && it.message.contains("function was `costly`")));
        assert!(report.unreached.is_empty());
    }
}

fn has_finding(report: &Report, kind: Kind) -> bool {
    report.checks.iter().any(|check| check.kind == kind && check.status.is_finding())
}

#[test]
fn a_function_on_its_own_may_free_what_a_global_points_to() {
    let text = "void *malloc(__SIZE_TYPE__), free(void *); static int *block;
        static void renew(int **old) { if (!(block = malloc(4))) return; free(*old); *block = 1; }
        int main(void) { renew(&block); }";
    assert!(has_finding(&report(text, 1, Schedule { separate: 0, ..AMPLE }), Kind::DanglingPointer));
}

#[test]
fn a_library_function_is_unfinished_while_its_arguments_may_still_alias() {
    let text = "int divide(int *a, int *b) {
          *a = 1; *b = 0;
          unsigned sum = 10 / *a;
          for (int i = 0; i < 5000; i++) sum ^= input() / 3;
          return sum;
        }
        int main(void) {}";
    let options = Options { schedule: Schedule { stopped: 50_000, ..AMPLE }, library: true, ..Options::default() };
    assert!(has_finding(&report_with(text, 1, options), Kind::DivisionByZero));
}
