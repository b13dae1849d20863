use super::*;

const DECLARATIONS: &str = "
    struct queue { int first[4]; int middle[3]; int count; int last[2]; } queue, queues[3], *q;
    struct { int item[100]; int count; } partial = {{1}, 2};
    struct __attribute__((aligned(32))) { int length; char data[2]; } *padded;
    struct { char text[15]; char length; } *line;
    struct only { int item[1]; } *only;
    struct { union { char byte[4]; int word; } view; int after; } *overlaid;
    struct { int length; short item[]; } flexible = {3, {5, 6, 7}};
    int grid[3][4], sparse[100] = {1, 2}, storage[16], (*rows)[4], *sink;
    _Thread_local int own[6];
    extern int open[];
    struct queue make(void);
    void *memcpy(void *, const void *, __SIZE_TYPE__);";

/// A statement, and the length and `accessed` of each subscript in it.
const CASES: &[(&str, &[(u64, bool)])] = &[
    ("q->first[i] = 0", &[(4, true)]),
    ("q->first[4] = 0", &[(4, true)]),
    ("q->first[3] = 0", &[]),
    ("q->last[i] = 0", &[]),
    ("queue.first[i] = 0", &[(4, true)]),
    ("queue.middle[i] = 0", &[(3, true)]),
    ("queue.middle[3] = 0", &[(3, true)]),
    ("queue.last[i] = 0", &[]),
    ("queues[1].first[i] = 0", &[(4, true)]),
    ("queues[i].last[i] = 0", &[(3, true)]),
    ("queues[i] = queue", &[(3, true)]),
    ("partial.item[i] = 0", &[(100, true)]),
    ("sparse[i] = 0", &[(100, true)]),
    ("grid[i][i] = 0", &[(3, true), (4, true)]),
    ("grid[0][i] = 0", &[(4, true)]),
    ("grid[i][i ? *sink : 1] = 0", &[(3, true), (4, true)]),
    ("rows[i][i] = 0", &[(4, true)]),
    ("own[i] = 0", &[(6, true)]),
    ("int local[5]; local[i] = 0", &[(5, true)]),
    ("line->text[i] = line->length", &[(15, true)]),
    ("overlaid->view.byte[i] = 0", &[(4, true)]),
    ("sink = &storage[i]", &[(16, false)]),
    ("sink = &storage[16]", &[]),
    ("(&storage[i])[-1] = 0", &[(16, false)]),
    ("memcpy(&storage[i], sink, i)", &[(16, false)]),
    ("padded->data[i] = 0", &[]),
    ("only->item[i] = 0", &[]),
    ("((struct only *)storage)->item[i] = 0", &[]),
    ("((int *)&queue)[5] = 0", &[]),
    ("flexible.item[i] = 0", &[]),
    ("open[i] = 0", &[]),
    ("sink[i] = 0", &[]),
];

fn subscripts(body: &Body) -> Vec<(u64, bool)> {
    let indices =
        body.blocks.iter().flat_map(|block| &block.instructions).flat_map(|instruction| match &instruction.kind {
            InstructionKind::Offset { indices, .. } => &indices[..],
            _ => &[],
        });
    indices.filter_map(|index| index.subscript).map(|subscript| (subscript.length, subscript.accessed)).collect()
}

fn source() -> String {
    let functions =
        CASES.iter().enumerate().map(|(number, case)| format!("void case{number}(int i) {{ {}; }}\n", case.0));
    DECLARATIONS.to_owned() + &functions.collect::<String>()
}

#[test]
fn an_array_binds_its_index_unless_c_code_may_exceed_it() {
    for clang in clangs() {
        let program = compiled_by(&clang, &source(), "-w");
        for (number, &(statement, expected)) in CASES.iter().enumerate() {
            assert_eq!(subscripts(body(&program, &format!("case{number}"))), expected, "`{statement}` by {clang:?}");
        }
    }
}

#[test]
fn optimised_code_has_no_subscripts() {
    let program = from_c(&source(), "-w -O1");
    assert!(
        program.functions.iter().filter_map(|function| function.body.as_ref()).all(|body| subscripts(body).is_empty())
    );
}
