; laf-llvm: --library
; Float instructions.

declare void @__laf_assert(i1)

define void @fadd() {
  %r = fadd float 16777216.0, 1.0
  %ok = fcmp oeq float %r, 16777216.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fadd_twin() { ; bug: assertion in fadd_twin
  %r = fadd float 16777216.0, 1.0
  %ok = fcmp oeq float %r, 16777218.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fsub() {
  %r = fsub half 1.0, 0.25
  %ok = fcmp oeq half %r, 0.75
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fsub_twin() { ; bug: assertion in fsub_twin
  %r = fsub half 1.0, 0.25
  %ok = fcmp oeq half %r, 1.25
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fmul() {
  %r = fmul double 1.5, -2.0
  %ok = fcmp oeq double %r, -3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fmul_twin() { ; bug: assertion in fmul_twin
  %r = fmul double 1.5, -2.0
  %ok = fcmp oeq double %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fdiv() {
  %r = fdiv float 1.0, 0.0
  %ok = fcmp oeq float %r, 0x7FF0000000000000
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fdiv_twin() { ; bug: assertion in fdiv_twin
  %r = fdiv float 1.0, 0.0
  %ok = fcmp oeq float %r, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @frem() {
  %r = frem double -7.0, 4.0
  %ok = fcmp oeq double %r, -3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @frem_twin() { ; bug: assertion in frem_twin
  %r = frem double -7.0, 4.0
  %ok = fcmp oeq double %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fneg() {
  %n = fneg float 0.0
  %r = bitcast float %n to i32
  %ok = icmp eq i32 %r, -2147483648
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fneg_twin() { ; bug: assertion in fneg_twin
  %n = fneg float 0.0
  %r = bitcast float %n to i32
  %ok = icmp eq i32 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptrunc() {
  %r = fptrunc double 16777217.0 to float
  %ok = fcmp oeq float %r, 16777216.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptrunc_twin() { ; bug: assertion in fptrunc_twin
  %r = fptrunc double 16777217.0 to float
  %ok = fcmp oeq float %r, 16777218.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fpext() {
  %wide = fpext half 1.5 to fp128
  %r = fptrunc fp128 %wide to double
  %ok = fcmp oeq double %r, 1.5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fpext_twin() { ; bug: assertion in fpext_twin
  %wide = fpext half 1.5 to fp128
  %r = fptrunc fp128 %wide to double
  %ok = fcmp oeq double %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sitofp() {
  %r = sitofp i8 -1 to float
  %ok = fcmp oeq float %r, -1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sitofp_twin() { ; bug: assertion in sitofp_twin
  %r = sitofp i8 -1 to float
  %ok = fcmp oeq float %r, 255.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uitofp() {
  %r = uitofp i8 -1 to float
  %ok = fcmp oeq float %r, 255.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uitofp_twin() { ; bug: assertion in uitofp_twin
  %r = uitofp i8 -1 to float
  %ok = fcmp oeq float %r, -1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptosi() {
  %r = fptosi float -1.5 to i8
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptosi_twin() { ; bug: assertion in fptosi_twin
  %r = fptosi float -1.5 to i8
  %ok = icmp eq i8 %r, -2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptoui() {
  %r = fptoui float -0.5 to i8
  ret void
}

define void @fptoui_twin() { ; bug: float-conversion in fptoui_twin
  %r = fptoui float -1.0 to i8
  ret void
}

define void @unordered() {
  %ok = fcmp ult float 0x7FF8000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @unordered_twin() { ; bug: assertion in unordered_twin
  %ok = fcmp olt float 0x7FF8000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @unequal() {
  %ok = fcmp une float 0x7FF8000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @unequal_twin() { ; bug: assertion in unequal_twin
  %ok = fcmp one float 0x7FF8000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @own_equal(float %x) {
  %ok = fcmp ueq float %x, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @own_equal_twin(float %x) { ; bug: assertion in own_equal_twin
  %ok = fcmp oeq float %x, %x
  call void @__laf_assert(i1 %ok)
  ret void
}
