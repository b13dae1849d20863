; laf-llvm: --library
; Atomic instructions, in a single thread.

declare void @__laf_assert(i1)

define void @xchg() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw xchg ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @xchg_twin() { ; bug: assertion in xchg_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw xchg ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @add() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw add ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @add_twin() { ; bug: assertion in add_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw add ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sub() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw sub ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sub_twin() { ; bug: assertion in sub_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw sub ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nand() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw nand ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nand_twin() { ; bug: assertion in nand_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw nand ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @max() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw max ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @max_twin() { ; bug: assertion in max_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw max ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umax() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw umax ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umax_twin() { ; bug: assertion in umax_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw umax ptr %p, i8 -1 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uinc_wrap() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw uinc_wrap ptr %p, i8 5 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uinc_wrap_twin() { ; bug: assertion in uinc_wrap_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw uinc_wrap ptr %p, i8 5 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 6
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @udec_wrap() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw udec_wrap ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @udec_wrap_twin() { ; bug: assertion in udec_wrap_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw udec_wrap ptr %p, i8 3 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_cond() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw usub_cond ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_cond_twin() { ; bug: assertion in usub_cond_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw usub_cond ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_sat() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw usub_sat ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_sat_twin() { ; bug: assertion in usub_sat_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = atomicrmw usub_sat ptr %p, i8 6 seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @old_value() {
  %p = alloca float
  store atomic float 1.0, ptr %p release, align 4
  fence seq_cst
  %r = atomicrmw fadd ptr %p, float 2.0 monotonic
  %ok = fcmp oeq float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @old_value_twin() { ; bug: assertion in old_value_twin
  %p = alloca float
  store atomic float 1.0, ptr %p release, align 4
  fence seq_cst
  %r = atomicrmw fadd ptr %p, float 2.0 monotonic
  %ok = fcmp oeq float %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exchange() {
  %p = alloca i8
  store i8 5, ptr %p
  %r = cmpxchg ptr %p, i8 5, i8 6 seq_cst seq_cst
  %ok = extractvalue {i8, i1} %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exchange_twin() { ; bug: assertion in exchange_twin
  %p = alloca i8
  store i8 5, ptr %p
  %r = cmpxchg weak ptr %p, i8 5, i8 6 seq_cst seq_cst
  %ok = extractvalue {i8, i1} %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @failed_exchange() {
  %p = alloca i8
  store i8 5, ptr %p
  %old = cmpxchg ptr %p, i8 4, i8 6 seq_cst seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @failed_exchange_twin() { ; bug: assertion in failed_exchange_twin
  %p = alloca i8
  store i8 5, ptr %p
  %old = cmpxchg ptr %p, i8 4, i8 6 seq_cst seq_cst
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 6
  call void @__laf_assert(i1 %ok)
  ret void
}
