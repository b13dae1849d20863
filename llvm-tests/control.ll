; laf-llvm: --library
; Terminators, phis and calls.
target triple = "x86_64-unknown-linux-gnu"

declare i32 @__gcc_personality_v0(...)
declare i32 @__objc_personality_v0(...)

define internal i8 @identity(i8 %x) {
  ret i8 %x
}

define internal void @overwrite(ptr %p) {
  store i8 9, ptr %p
  ret void
}

define internal void @overwrite_copy(ptr byval(i8) %p) {
  store i8 9, ptr %p
  ret void
}

define internal i8 @in_assembly() naked {
  call void asm sideeffect "ret", ""()
  unreachable
}

declare void @__laf_assert(i1)

define void @switch(i2 %x) {
  switch i2 %x, label %other [i2 0, label %done  i2 1, label %done  i2 -2, label %done  i2 -1, label %done]
other:
  unreachable
done:
  ret void
}

define void @switch_twin(i2 %x) { ; bug: reached-unreachable in switch_twin
  switch i2 %x, label %other [i2 0, label %done  i2 1, label %done  i2 -2, label %done  i2 -1, label %other]
other:
  unreachable
done:
  ret void
}

define void @swapping_phis() {
entry:
  br label %loop
loop:
  %r = phi i8 [1, %entry], [%other, %loop]
  %other = phi i8 [2, %entry], [%r, %loop]
  %count = phi i8 [0, %entry], [%next, %loop]
  %next = add i8 %count, 1
  %again = icmp ult i8 %next, 3
  br i1 %again, label %loop, label %done
done:
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @swapping_phis_twin() { ; bug: assertion in swapping_phis_twin
entry:
  br label %loop
loop:
  %r = phi i8 [1, %entry], [%other, %loop]
  %other = phi i8 [2, %entry], [%r, %loop]
  %count = phi i8 [0, %entry], [%next, %loop]
  %next = add i8 %count, 1
  %again = icmp ult i8 %next, 3
  br i1 %again, label %loop, label %done
done:
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @branch_on_undef() {
  br i1 true, label %done, label %done
done:
  ret void
}

define void @branch_on_undef_twin() { ; bug: uninitialized in branch_on_undef_twin
  br i1 undef, label %done, label %done
done:
  ret void
}

define void @computed_goto() {
  indirectbr ptr blockaddress(@computed_goto, %done), [label %other, label %done]
other:
  unreachable
done:
  ret void
}

define void @computed_goto_twin() { ; bug: reached-unreachable in computed_goto_twin
  indirectbr ptr blockaddress(@computed_goto_twin, %other), [label %other, label %done]
other:
  unreachable
done:
  ret void
}

define void @asm_goto() {
entry:
  callbr void asm "", "!i"() to label %done [label %jumped]
jumped:
  br label %done
done:
  %r = phi i8 [0, %entry], [1, %jumped]
  %ok = icmp ule i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @asm_goto_twin() { ; bug: assertion in asm_goto_twin
entry:
  callbr void asm "", "!i"() to label %done [label %jumped]
jumped:
  br label %done
done:
  %r = phi i8 [0, %entry], [1, %jumped]
  %ok = icmp ule i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @asm_output() {
  %p = alloca i8
  %q = alloca i8
  store i8 1, ptr %p
  call void asm "", "=*m"(ptr elementtype(i8) %q)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @asm_output_twin() { ; bug: assertion in asm_output_twin
  %p = alloca i8
  %q = alloca i8
  store i8 1, ptr %p
  call void asm "", "=*m"(ptr elementtype(i8) %p)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @naked() {
  %r = call i8 @in_assembly()
  %ok = icmp ule i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @naked_twin() { ; bug: assertion in naked_twin
  %r = call i8 @in_assembly()
  %ok = icmp ule i8 %r, 9
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @by_value() {
  %p = alloca i8
  store i8 1, ptr %p
  call void @overwrite_copy(ptr byval(i8) %p)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @by_value_twin() { ; bug: assertion in by_value_twin
  %p = alloca i8
  store i8 1, ptr %p
  call void @overwrite(ptr %p)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @signature() {
  %r = call i8 @identity(i8 1)
  ret void
}

define void @signature_twin() { ; bug: invalid-call in signature_twin
  %r = call i8 @identity()
  ret void
}

define void @cleanup() personality ptr @__gcc_personality_v0 {
  %r = invoke i8 @identity(i8 1) to label %done unwind label %pad
pad:
  %thrown = landingpad {ptr, i32} cleanup
  resume {ptr, i32} %thrown
done:
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @cleanup_twin() personality ptr @__gcc_personality_v0 { ; bug: assertion in cleanup_twin
  %r = invoke i8 @identity(i8 1) to label %done unwind label %pad
pad:
  %thrown = landingpad {ptr, i32} cleanup
  resume {ptr, i32} %thrown
done:
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exceptions() personality ptr @__objc_personality_v0 { ; bug: incomplete in exceptions
  %r = invoke i8 @identity(i8 1) to label %done unwind label %pad
pad:
  %thrown = landingpad {ptr, i32} cleanup
  resume {ptr, i32} %thrown
done:
  ret void
}

define void @trap() {
  call void @llvm.debugtrap()
  ret void
}

define void @trap_twin() { ; bug: assertion in trap_twin
  call void @llvm.trap()
  ret void
}
