; laf-llvm: --library
; Where flags or modes may change a float result, it is any value.

declare void @__laf_assert(i1)

define void @reassoc() {
  %r = fmul float 2.0, 2.0
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @reassoc_twin() { ; bug: assertion in reassoc_twin
  %r = fmul reassoc float 2.0, 2.0
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @contract() {
  %r = fadd float 2.0, 2.0
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @contract_twin() { ; bug: assertion in contract_twin
  %r = fadd contract float 2.0, 2.0
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @reciprocal() {
  %r = fdiv float 9.0, 3.0
  %ok = fcmp oeq float %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @reciprocal_twin() { ; bug: assertion in reciprocal_twin
  %r = fdiv arcp float 9.0, 3.0
  %ok = fcmp oeq float %r, 3.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @approximate() {
  %r = call float @llvm.sqrt(float 4.0)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @approximate_twin() { ; bug: assertion in approximate_twin
  %r = call afn float @llvm.sqrt(float 4.0)
  %ok = fcmp oeq float %r, 2.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exact_function() {
  %r = call fast float @llvm.fabs(float -4.0)
  %ok = fcmp oeq float %r, 4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exact_function_twin() { ; bug: assertion in exact_function_twin
  %r = call fast float @llvm.fabs(float -4.0)
  %ok = fcmp oeq float %r, -4.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_nans() {
  %ok = fcmp nnan ule float 0.5, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_nans_twin() { ; bug: assertion in no_nans_twin
  %ok = fcmp nnan ule float 0x7FF8000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_infinities() {
  %ok = fcmp ninf ogt float 2.0, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_infinities_twin() { ; bug: assertion in no_infinities_twin
  %ok = fcmp ninf ogt float 0x7FF0000000000000, 1.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_signed_zeros() {
  %r = fsub nsz float 2.0, 1.0
  %bits = bitcast float %r to i32
  %ok = icmp sge i32 %bits, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @no_signed_zeros_twin() { ; bug: assertion in no_signed_zeros_twin
  %r = fsub nsz float 1.0, 1.0
  %bits = bitcast float %r to i32
  %ok = icmp sge i32 %bits, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @flush_to_zero() "denormal-fp-math"="preserve-sign" {
  %ok = fcmp ogt float 1.0, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @flush_to_zero_twin() "denormal-fp-math"="preserve-sign" { ; bug: assertion in flush_to_zero_twin
  %ok = fcmp ogt float 0x36A0000000000000, 0.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @rounding_mode() strictfp {
  %r = call float @llvm.experimental.constrained.fadd(float 16777216.0, float 1.0, metadata !"round.tonearest", metadata !"fpexcept.strict")
  %ok = call i1 @llvm.experimental.constrained.fcmp(float %r, float 16777216.0, metadata !"ole", metadata !"fpexcept.strict")
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @rounding_mode_twin() strictfp { ; bug: assertion in rounding_mode_twin
  %r = call float @llvm.experimental.constrained.fadd(float 16777216.0, float 1.0, metadata !"round.dynamic", metadata !"fpexcept.strict")
  %ok = call i1 @llvm.experimental.constrained.fcmp(float %r, float 16777216.0, metadata !"ole", metadata !"fpexcept.strict")
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @constrained_conversion() strictfp {
  %r = call i8 @llvm.experimental.constrained.fptosi(float 127.0, metadata !"fpexcept.strict")
  ret void
}

define void @constrained_conversion_twin() strictfp { ; bug: float-conversion in constrained_conversion_twin
  %r = call i8 @llvm.experimental.constrained.fptosi(float 128.0, metadata !"fpexcept.strict")
  ret void
}

define void @constrained_function() strictfp {
  %r = call float @llvm.experimental.constrained.floor(float 1.5, metadata !"fpexcept.strict")
  %ok = call i1 @llvm.experimental.constrained.fcmps(float %r, float 1.0, metadata !"oeq", metadata !"fpexcept.strict")
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @constrained_function_twin() strictfp { ; bug: assertion in constrained_function_twin
  %r = call float @llvm.experimental.constrained.floor(float 1.5, metadata !"fpexcept.strict")
  %ok = call i1 @llvm.experimental.constrained.fcmps(float %r, float 1.0, metadata !"ugt", metadata !"fpexcept.strict")
  call void @__laf_assert(i1 %ok)
  ret void
}
