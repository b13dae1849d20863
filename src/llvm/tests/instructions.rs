use super::evaluate::evaluate;
use super::*;
use crate::ir::{ConstantId, ConstantKind, Operand, Passing, Predicate, Symbol};

fn results(text: &str, arguments: &[u128]) -> Vec<u128> {
    evaluate(&from_ir(text), arguments).into_iter().map(Option::unwrap).collect()
}

#[test]
fn phis_are_copied_in_parallel_and_only_on_their_edge() {
    let swaps = "define {i8, i8} @test(i8 %rounds) {
        entry: br label %loop
        loop:
          %a = phi i8 [1, %entry], [%b, %loop], [%b, %loop]
          %b = phi i8 [2, %entry], [%a, %loop], [%a, %loop]
          %left = phi i8 [%rounds, %entry], [%next, %loop], [%next, %loop]
          %next = sub i8 %left, 1
          %first = insertvalue {i8, i8} poison, i8 %a, 0
          %both = insertvalue {i8, i8} %first, i8 %b, 1
          switch i8 %left, label %loop [i8 0, label %done  i8 -1, label %loop]
        done: ret {i8, i8} %both }";
    assert_eq!(results(swaps, &[2]), [1, 2]);
    assert_eq!(results(swaps, &[255]), [2, 1]);
}

#[test]
fn a_computed_goto_leaves_the_phis_of_other_targets_alone() {
    let counts = "define i8 @test() {
        entry: br label %loop
        done: ret i8 %count
        loop:
          %count = phi i8 [0, %entry], [%next, %loop]
          %next = add i8 %count, 1
          %again = icmp ult i8 %count, 3
          %target = select i1 %again, ptr blockaddress(@test, %loop), ptr blockaddress(@test, %done)
          indirectbr ptr %target, [label %loop, label %done] }";
    assert_eq!(results(counts, &[]), [3]);
}

#[test]
fn bit_casts_follow_the_byte_order() {
    let cast = |order: &str, from: &str, to: &str, lanes: &[u128]| {
        let body = format!("%cast = bitcast {from} %value to {to}\n ret {to} %cast");
        results(&format!("target datalayout = \"{order}\"\n define {to} @test({from} %value) {{ {body} }}"), lanes)
    };
    assert_eq!(cast("e", "<4 x i4>", "i16", &[1, 2, 3, 5]), [0x5321]);
    assert_eq!(cast("E", "<4 x i4>", "i16", &[1, 2, 3, 5]), [0x1235]);
    assert_eq!(cast("e", "<3 x i8>", "<2 x i12>", &[0x12, 0x34, 0x56]), [0x412, 0x563]);
    assert_eq!(cast("E", "<3 x i8>", "<2 x i12>", &[0x12, 0x34, 0x56]), [0x123, 0x456]);
    assert_eq!(cast("e", "double", "<2 x float>", &[0x1_0000_0002]), [2, 1]);
}

#[test]
fn lanes_move_and_a_lane_out_of_range_is_poison() {
    let program = from_ir(
        "define <3 x i8> @test(<2 x i8> %v, i32 %from, i32 %to) {
          %lane = extractelement <2 x i8> %v, i32 %from
          %w = insertelement <2 x i8> <i8 8, i8 9>, i8 %lane, i32 %to
          %mixed = shufflevector <2 x i8> %v, <2 x i8> %w, <3 x i32> <i32 3, i32 2, i32 0>
          ret <3 x i8> %mixed }",
    );
    assert_eq!(evaluate(&program, &[5, 6, 1, 0]), [Some(9), Some(6), Some(5)]);
    assert_eq!(evaluate(&program, &[5, 6, 2, 1]), [None, Some(8), Some(5)]);
    assert_eq!(evaluate(&program, &[5, 6, 0, 2]), [None, None, Some(5)]);
}

#[test]
fn members_of_nested_aggregates_are_found() {
    let text = "%pair = type {i8, [2 x {i8, i8}]}
        define {i8, i8} @test(%pair %whole) {
          %changed = insertvalue %pair %whole, i8 9, 1, 1, 0
          %member = extractvalue %pair %changed, 1, 1
          ret {i8, i8} %member }";
    assert_eq!(results(text, &[1, 2, 3, 4, 5]), [9, 5]);
}

#[test]
fn intrinsics_that_expand_give_the_right_bits() {
    let call = |result: &str, name: &str, arguments: &str| {
        results(
            &format!("define {result} @test() {{ %r = call {result} @llvm.{name}({arguments})\n ret {result} %r }}"),
            &[],
        )
    };
    assert_eq!(call("float", "fabs", "float -2.0"), [2f32.to_bits().into()]);
    assert_eq!(call("double", "copysign", "double 2.0, double -0.0"), [(-2f64).to_bits().into()]);
    assert_eq!(call("x86_fp80", "fabs", "x86_fp80 0xKBFFF8000000000000000"), [0x3FFF_8000_0000_0000_0000]);
    assert_eq!(call("<3 x i1>", "is.fpclass", "<3 x half> <half -1.0, half 1.0, half -0.0>, i32 40"), [1, 0, 1]);
    assert_eq!(call("<2 x i1>", "is.fpclass", "<2 x half> <half 0xHFE00, half 0xH7C00>, i32 3"), [1, 0]);
    assert_eq!(call("<3 x i8>", "ucmp", "<3 x i32> <i32 1, i32 2, i32 3>, <3 x i32> splat (i32 2)"), [255, 0, 1]);
    assert_eq!(call("i8", "vector.reduce.add", "<3 x i8> <i8 1, i8 2, i8 -4>"), [255]);
    assert_eq!(call("i64", "experimental.cttz.elts", "<3 x i1> <i1 0, i1 1, i1 1>, i1 false"), [1]);
    assert_eq!(call("ptr", "ptrmask", "ptr inttoptr (i64 4103 to ptr), i64 -8"), [4096]);
    assert_eq!(call("i128", "expect", "i128 -2, i128 0"), [u128::MAX - 1]);
}

#[test]
fn a_relative_table_gives_whole_addresses() {
    let program = from_ir(
        "@first = constant i8 1
        @second = constant i8 2
        @table = private constant [2 x i32] [
          i32 trunc (i64 sub (i64 ptrtoint (ptr @second to i64), i64 ptrtoint (ptr @table to i64)) to i32),
          i32 trunc (i64 sub (i64 ptrtoint (ptr @first to i64), i64 ptrtoint (ptr @table to i64)) to i32)]
        define ptr @test(i64 %offset) {
          %entry = call ptr @llvm.load.relative.i64(ptr @table, i64 %offset)
          ret ptr %entry }",
    );
    let Some(InstructionKind::Offset { base: Operand::Constant(base), indices, .. }) =
        instructions(&program).next().map(|first| &first.kind)
    else {
        panic!("no address in the table")
    };
    let global_at = |constant: ConstantId| match program[constant].kind {
        ConstantKind::Address { symbol: Symbol::Global(id), offset: 0 } => &program[id],
        other => panic!("{other:?}"),
    };
    let entries =
        global_at(*base).initializer.iter().flatten().map(|&(offset, entry)| (offset, &*global_at(entry).name));
    assert_eq!(entries.collect::<Vec<_>>(), [(0, "second"), (8, "first")]);
    assert_eq!(indices[0].scale, 2);
}

#[test]
fn the_parts_of_a_split_access_claim_only_the_alignment_that_follows() {
    let program = from_ir("define void @test(ptr %p) { store <4 x i32> zeroinitializer, ptr %p, align 16\n ret void }");
    let alignments = instructions(&program).filter_map(|instruction| match instruction.kind {
        InstructionKind::Store { access, .. } => Some(access.align),
        _ => None,
    });
    assert_eq!(alignments.collect::<Vec<_>>(), [16, 4, 8, 4]);
}

#[test]
fn what_cannot_be_expressed_is_named() {
    let program = from_ir(
        "declare void @llvm.of.the.future()
        define i32 @test(ptr %p, i256 %wide) {
          %square = mul i256 %wide, %wide
          %low = trunc i256 %square to i32
          store <vscale x 2 x i32> zeroinitializer, ptr %p
          %huge = load [1000000 x i8], ptr %p
          %scaled = getelementptr <vscale x 2 x i32>, ptr %p, i64 1
          call void @llvm.of.the.future()
          ret i32 %low }",
    );
    let scalable = "a value of type `<vscale x 2 x i32>`";
    let (wide, huge) = ("a value of type `i256`", "a value of type `[1000000 x i8]`");
    assert_eq!(unsupported(&program), [wide, scalable, huge, scalable, "the intrinsic `llvm.of.the.future`"]);
}

#[test]
fn calls_say_how_each_argument_is_passed() {
    let program = from_ir(
        "declare void @callee(ptr, ptr, ...)
        define void @test(ptr %p) {
          call void (ptr, ptr, ...) @callee(
            ptr sret([3 x i8]) %p, ptr byval([5 x i32]) align 8 %p, [2 x i32] noundef [i32 1, i32 2])
          ret void }",
    );
    let InstructionKind::Call(call) = &instructions(&program).next().unwrap().kind else { panic!("no call") };
    let passing: Vec<_> = call.arguments.iter().map(|argument| (argument.passing, argument.defined)).collect();
    let in_memory = [(Passing::Result { size: 3 }, false), (Passing::Copied { size: 20, align: 8 }, false)];
    assert_eq!(passing, [in_memory, [(Passing::Direct, true), (Passing::Continued, true)]].concat());
}

#[test]
fn assembly_lists_the_memory_that_it_writes() {
    let source = r#"int test(short *p, int x) { __asm__("" : "=r"(x), "=m"(*p) : "r"(x + 1) : "memory"); return x; }"#;
    for clang in clangs() {
        let program = compiled_by(&clang, source, "--target=thumbv7em-none-eabi");
        let summary = instructions(&program).find_map(|instruction| match &instruction.kind {
            InstructionKind::Assembly(it) => {
                Some((it.results.len(), it.inputs.len(), it.written[0].1, it.clobbers_memory))
            }
            _ => None,
        });
        assert_eq!(summary, Some((1, 1, 2, true)));
    }
}

#[test]
fn both_comparisons_of_a_short_circuit_guard_are_exit_tests() {
    let source = "void test(int go, int *out) { for (int i = 0; i < 10 && go; i++) if (i > 3) *out = i; }";
    for clang in clangs() {
        let program = compiled_by(&clang, source, "");
        let body = body(&program, "test");
        let tests = body.loops[0].exit_tests.iter().map(|test| &body[test.block].instructions[test.instruction].kind);
        let predicates = tests.map(|test| match test {
            InstructionKind::Compare { predicate, .. } => *predicate,
            other => panic!("{other:?}"),
        });
        assert_eq!(predicates.collect::<Vec<_>>(), [Predicate::Slt, Predicate::Ne]);
    }
}

#[test]
fn reads_keep_their_name_and_position() {
    for clang in clangs() {
        let program = compiled_by(&clang, "int test(int count) {\n int table[2];\n return table[count]; }", "");
        let body = body(&program, "test");
        let named = instructions(&program).filter_map(|instruction| {
            Some((body[*instruction.kind.results().first()?].name.as_deref()?, instruction.position.line))
        });
        assert_eq!(named.collect::<Vec<_>>(), [("table", 2), ("count", 1), ("count", 3)]);
    }
}

#[test]
fn nothing_is_promoted_beside_setjmp() {
    let source = "int setjmp(void *); int test(void *state) { int tries = 0; setjmp(state); return tries; }";
    let program = from_c(source, "-ffreestanding");
    assert_eq!(instructions(&program).filter(|it| matches!(it.kind, InstructionKind::Alloca { .. })).count(), 2);
}

#[test]
fn the_built_in_functions_of_avr_gcc_are_their_instructions() {
    let source = "void __builtin_avr_delay_cycles(unsigned long);
        void f(void) { __builtin_avr_cli(); __builtin_avr_delay_cycles(9); __builtin_avr_sei(); }";
    let program = from_c(source, "--target=avr -mmcu=atmega328p -Wno-everything");
    let templates = instructions(&program).filter_map(|instruction| match &instruction.kind {
        InstructionKind::Assembly(assembly) => Some(assembly.template.as_str()),
        _ => None,
    });
    assert_eq!(templates.collect::<Vec<_>>(), ["cli", "nop", "sei"]);
}
