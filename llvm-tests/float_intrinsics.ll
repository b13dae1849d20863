; laf-llvm: --library
; Intrinsics on floats.

declare void @__laf_assert(i1)

define void @fabs() {
  %r = call float @llvm.fabs(float -2.0)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fabs_twin() { ; bug: assertion in fabs_twin
  %r = call float @llvm.fabs(float -2.0)
  %ok = fcmp oeq float %r, -2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @copysign() {
  %r = call float @llvm.copysign(float 2.0, float -0.0)
  %ok = fcmp oeq float %r, -2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @copysign_twin() { ; bug: assertion in copysign_twin
  %r = call float @llvm.copysign(float 2.0, float -0.0)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sqrt() {
  %r = call float @llvm.sqrt(float 4.0)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sqrt_twin() { ; bug: assertion in sqrt_twin
  %r = call float @llvm.sqrt(float 4.0)
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @floor() {
  %r = call float @llvm.floor(float -1.5)
  %ok = fcmp oeq float %r, -2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @floor_twin() { ; bug: assertion in floor_twin
  %r = call float @llvm.floor(float -1.5)
  %ok = fcmp oeq float %r, -1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @round() {
  %r = call float @llvm.round(float 2.5)
  %ok = fcmp oeq float %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @round_twin() { ; bug: assertion in round_twin
  %r = call float @llvm.round(float 2.5)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @roundeven() {
  %r = call float @llvm.roundeven(float 2.5)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @roundeven_twin() { ; bug: assertion in roundeven_twin
  %r = call float @llvm.roundeven(float 2.5)
  %ok = fcmp oeq float %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @minnum() { ; alarm: assertion in minnum
  %r = call float @llvm.minnum(float 0x7FF8000000000000, float 1.0)
  %ok = fcmp oeq float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @minnum_twin() { ; bug: assertion in minnum_twin
  %r = call float @llvm.minnum(float 0x7FF8000000000000, float 1.0)
  %ok = fcmp oeq float %r, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @maximumnum() {
  %r = call float @llvm.maximumnum(float 0x7FF4000000000000, float 1.0)
  %ok = fcmp oeq float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @maximumnum_twin() { ; bug: assertion in maximumnum_twin
  %r = call float @llvm.maximumnum(float 0x7FF4000000000000, float 1.0)
  %ok = fcmp oeq float %r, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @canonicalize() {
  %r = call float @llvm.canonicalize(float 1.5)
  %ok = fcmp oeq float %r, 1.5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @canonicalize_twin() { ; bug: assertion in canonicalize_twin
  %r = call float @llvm.canonicalize(float 1.5)
  %ok = fcmp oeq float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fma() {
  %r = call float @llvm.fma(float 2.0, float 3.0, float 1.0)
  %ok = fcmp oeq float %r, 7.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fma_twin() { ; bug: assertion in fma_twin
  %r = call float @llvm.fma(float 2.0, float 3.0, float 1.0)
  %ok = fcmp oeq float %r, 8.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @maximum() {
  %r = call float @llvm.maximum(float 0.5, float 1.0)
  %ok = fcmp oge float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @maximum_twin() { ; bug: assertion in maximum_twin
  %r = call float @llvm.maximum(float 0x7FF8000000000000, float 1.0)
  %ok = fcmp oge float %r, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @minimum_of_zeros() {
  %least = call float @llvm.minimum(float 0.0, float -0.0)
  %r = bitcast float %least to i32
  %ok = icmp eq i32 %r, -2147483648
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @minimum_of_zeros_twin() { ; bug: assertion in minimum_of_zeros_twin
  %least = call float @llvm.minimum(float 0.0, float -0.0)
  %r = bitcast float %least to i32
  %ok = icmp eq i32 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fused_or_not() {
  %r = call float @llvm.fmuladd(float 4097.0, float 4097.0, float -16785408.0)
  %ok = fcmp oge float %r, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fused_or_not_twin() { ; bug: assertion in fused_or_not_twin
  %r = call float @llvm.fmuladd(float 4097.0, float 4097.0, float -16785408.0)
  %ok = fcmp oeq float %r, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @modf() {
  %parts = call {float, float} @llvm.modf(float -2.5)
  %r = extractvalue {float, float} %parts, 0
  %ok = fcmp oeq float %r, -0.5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @modf_twin() { ; bug: assertion in modf_twin
  %parts = call {float, float} @llvm.modf(float -2.5)
  %r = extractvalue {float, float} %parts, 0
  %ok = fcmp oeq float %r, -2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sincos() {
  %both = call {float, float} @llvm.sincos(float 0.0)
  %r = extractvalue {float, float} %both, 1
  %ok = fcmp olt float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sincos_twin() { ; bug: assertion in sincos_twin
  %both = call {float, float} @llvm.sincos(float 0.0)
  %r = extractvalue {float, float} %both, 1
  %ok = fcmp ogt float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @frexp() {
  %slot = alloca float
  %unset = load float, ptr %slot
  %r = call {float, i32} @llvm.frexp(float 1.0)
  ret void
}

define void @frexp_twin() { ; bug: uninitialized in frexp_twin
  %slot = alloca float
  %unset = load float, ptr %slot
  %r = call {float, i32} @llvm.frexp(float %unset)
  ret void
}

define void @fptosi_sat() {
  %r = call i8 @llvm.fptosi.sat(float 1000.0)
  %ok = icmp eq i8 %r, 127
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptosi_sat_twin() { ; bug: assertion in fptosi_sat_twin
  %r = call i8 @llvm.fptosi.sat(float 1000.0)
  %ok = icmp eq i8 %r, -24
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptoui_sat() {
  %r = call i8 @llvm.fptoui.sat(float 0x7FF8000000000000)
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fptoui_sat_twin() { ; bug: assertion in fptoui_sat_twin
  %r = call i8 @llvm.fptoui.sat(float 0x7FF8000000000000)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @is_fpclass() {
  %ok = call i1 @llvm.is.fpclass(float -0.0, i32 32)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @is_fpclass_twin() { ; bug: assertion in is_fpclass_twin
  %ok = call i1 @llvm.is.fpclass(float -0.0, i32 64)
  call void @__laf_assert(i1 %ok)
  ret void
}
