//! What is taken from the C source beyond its instructions: inline definitions, and the names and types of variables.

use crate::support::Folder;

const INLINE: &str = "inline unsigned share(unsigned parts) { return 100 / parts; }\n";

impl Folder {
    /// The message of each finding, after its file and line.
    fn messages(&self, arguments: &str) -> Vec<String> {
        let report = self.json(&format!("--effort quick {arguments}"));
        let checks = report["checks"].as_array().unwrap().iter();
        let open = checks.filter(|check| check["status"] == "warning" || check["status"] == "error");
        let text = |check: &serde_json::Value, key: &str| check[key].as_str().unwrap().to_owned();
        open.map(|check| format!("{}:{} {}", text(check, "file"), check["line"], text(check, "message"))).collect()
    }

    fn places(&self, arguments: &str) -> Vec<String> {
        self.messages(arguments).iter().map(|message| message.split(' ').next().unwrap().to_owned()).collect()
    }
}

#[test]
fn an_inline_definition_is_analysed_when_there_is_no_other() {
    for (call, expected) in [("share(0)", &["a.c:1"][..]), ("share(5)", &[]), ("pointer(0)", &["a.c:1"])] {
        let source = format!("{INLINE}unsigned (*pointer)(unsigned) = share;\nint main(void) {{ return {call}; }}");
        assert_eq!(Folder::of(&source).places("a.c"), expected, "{call}");
    }
    let gnu =
        format!("extern __attribute__((gnu_inline)) __inline__ {}int main(void) {{ return share(0); }}", &INLINE[7..]);
    assert_eq!(Folder::of(&gnu).places("a.c"), ["a.c:1"]);
}

#[test]
fn an_inline_definition_is_no_entry_of_a_library() {
    let folder = Folder::of(&format!("{INLINE}unsigned fifth(void) {{ return share(5); }}"));
    assert_eq!(folder.places("a.c --library"), [""; 0]);
}

#[test]
fn a_call_may_use_the_inline_definition_of_its_file_or_the_external_one() {
    let [safe, faulty] = ["unsigned share(unsigned parts) { return parts; }\n", &INLINE[7..]];
    let with = |own: &str, other: &str, linkage: &str| {
        let main = format!("inline {own}unsigned other(void);\nint main(void) {{ return share(0) & other(); }}");
        let other = format!("{linkage} {other}unsigned other(void) {{ return share(1); }}");
        let folder = Folder::with(&[("a.c", main.as_bytes()), ("b.c", other.as_bytes())]);
        let places = folder.places("a.c b.c");
        assert_eq!(places, folder.places("b.c a.c"));
        places
    };
    assert_eq!(with(faulty, safe, "extern"), ["a.c:1"]);
    assert_eq!(with(safe, faulty, "extern"), ["b.c:1"]);
    assert_eq!(with(faulty, safe, "inline"), ["a.c:1"]);
    assert_eq!(with(safe, faulty, "inline"), [""; 0]);
}

#[test]
fn one_text_is_one_function_with_one_address() {
    let main = "#include <laf.h>\n#include \"a.h\"\nextern unsigned (*there)(unsigned);
        int main(void) { laf_assert(there == share); return share(0); }";
    for external in ["", "extern unsigned share(unsigned);"] {
        let other = format!("#include \"a.h\"\n{external} unsigned (*there)(unsigned) = share;");
        let folder = Folder::with(&[("a.h", INLINE.as_bytes()), ("a.c", main.as_bytes()), ("b.c", other.as_bytes())]);
        let places = folder.places("a.c b.c");
        assert!(places.len() == 1 && places[0].ends_with("a.h:1"), "{places:?}");
    }
}

#[test]
fn inline_may_be_a_name_in_c89_or_a_macro() {
    assert_eq!(
        Folder::of("int main(void) { int inline = 0; return 1 / inline; }").places("a.c -- -std=c89"),
        ["a.c:1"]
    );
    let source = format!("#define inline static\n{INLINE}int main(void) {{ return share(0); }}");
    assert_eq!(Folder::of(&source).places("a.c -- -Werror"), ["a.c:2"]);
}

#[test]
fn messages_name_members_and_elements() {
    let types = "struct port { char name[3]; struct { int count; short buffer[8]; int last; } rx;
        union { int word; char bytes[4]; }; int grid[2][3]; struct port *next; };
        struct port one, many[4], *pointer = &one; int input(void);";
    let cases = [
        ("one.rx.buffer[input()] = 0", "into `one.rx.buffer`,"),
        ("many[2].name[input()] = 0", "into `many[2].name`,"),
        ("int i = input() & 3; many[i].rx.buffer[input()] = 0", "into `many[i].rx.buffer`,"),
        ("pointer->grid[0][input()] = 0", "into `pointer->grid[0]`,"),
        ("pointer->grid[input()][0] = 0", "into `pointer->grid`,"),
        ("struct port local = {0}; return 1 / local.rx.count", "`local.rx.count`"),
        ("return 1 / pointer->word", "`pointer->word`"),
        ("return 1 / one.bytes[2]", "`one.bytes[2]`"),
        ("struct port *p = many; return 1 / p[1].rx.last", "`p[1].rx.last`"),
        ("return pointer->next->word", "`pointer->next` is null"),
    ];
    for (statement, expected) in cases {
        let messages = Folder::of(&format!("{types} int main(void) {{ {statement}; }}")).messages("a.c");
        assert!(messages.len() == 1 && messages[0].contains(expected), "{statement}: {messages:?}");
    }
}

#[test]
fn a_value_is_shown_with_the_sign_of_its_type() {
    for (ty, expected) in [("unsigned", "is 4294967295"), ("int", "is -1"), ("unsigned char", "is 255")] {
        let source =
            format!("#include <laf.h>\nstruct {{ {ty} a; }} s = {{-1}}; int main(void) {{ laf_assert(s.a == 1); }}");
        let messages = Folder::of(&source).messages("a.c");
        assert!(messages[0].ends_with(&format!("`s.a` {expected}")), "{messages:?}");
    }
}

#[test]
fn a_library_lists_each_length_that_it_guesses() {
    let cases = [
        ("char *buffer, int size", "`buffer` points to `size` bytes"),
        ("short *pData, short DataSize", "`pData` points to `DataSize` elements"),
        ("short *samples, int payload_len", "`samples` points to `payload_len` elements"),
        ("int num_items, int flags, struct pair *items", "`items` points to `num_items` elements"),
        ("char *out, char *name, int name_len", "`name` points to `name_len` bytes"),
        ("char *out, int max_len, const char *format", "`out` points to `max_len` bytes"),
        ("long *out, char *in, int n", "`in` points to `n` bytes"),
        ("struct ring *ring", "`ring->cells` points to `ring->size` elements"),
        ("char *buffer, int offset, int length", ""),
        ("char *buffer, int number", ""),
        ("char *buffer, int max_delay", ""),
        ("char *buffer, _Bool size", ""),
        ("struct pair *pair, int count", ""),
    ];
    let functions =
        cases.iter().enumerate().map(|(number, (parameters, _))| format!("void f{number}({parameters}) {{}}\n"));
    let types = "struct pair { int a, b; }; struct ring { int count; long *cells; int head, size; };\n";
    let report = Folder::of(&format!("{types}{}", String::from_iter(functions))).json("a.c --library");
    for (number, (parameters, expected)) in cases.into_iter().enumerate() {
        let found = report["assumptions"].as_array().unwrap().iter().find(|it| it["subject"] == format!("f{number}"));
        let guesses = found.map_or("", |it| it["message"].as_str().unwrap().split_once(", ").unwrap().1);
        assert_eq!(guesses, expected, "{parameters}");
    }
}

#[test]
fn a_pointer_is_valid_only_with_its_type_and_with_library() {
    let folder = Folder::of("int get(const int *from) { return *from; }");
    assert_eq!(folder.places("a.c --library"), [""; 0]);
    for flags in ["--library -- -g0", "--entry get"] {
        assert!(!folder.places(&format!("a.c {flags}")).is_empty(), "{flags}");
    }
    assert_eq!(folder.places("a.c --library -- -O2"), [""; 0]);
}

#[test]
fn another_file_completes_an_opaque_handle() {
    let opaque = b"struct port; int peek(struct port *); int api(struct port *port) { return peek(port); }";
    let complete = b"struct port { int *status; }; int peek(struct port *port) { return *port->status; }";
    assert_eq!(Folder::with(&[("a.c", opaque), ("b.c", complete)]).places("a.c b.c --library"), [""; 0]);
}
