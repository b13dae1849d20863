; laf-llvm: --library
; Intrinsics on integers.

declare void @__laf_assert(i1)

define void @sadd_overflow() {
  %r = call {i8, i1} @llvm.sadd.with.overflow(i8 100, i8 27)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sadd_overflow_twin() { ; bug: assertion in sadd_overflow_twin
  %r = call {i8, i1} @llvm.sadd.with.overflow(i8 100, i8 28)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uadd_overflow() {
  %r = call {i8, i1} @llvm.uadd.with.overflow(i8 200, i8 55)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uadd_overflow_twin() { ; bug: assertion in uadd_overflow_twin
  %r = call {i8, i1} @llvm.uadd.with.overflow(i8 200, i8 56)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ssub_overflow() {
  %r = call {i8, i1} @llvm.ssub.with.overflow(i8 -100, i8 28)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ssub_overflow_twin() { ; bug: assertion in ssub_overflow_twin
  %r = call {i8, i1} @llvm.ssub.with.overflow(i8 -100, i8 29)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_overflow() {
  %r = call {i8, i1} @llvm.usub.with.overflow(i8 5, i8 5)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_overflow_twin() { ; bug: assertion in usub_overflow_twin
  %r = call {i8, i1} @llvm.usub.with.overflow(i8 5, i8 6)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @smul_overflow() {
  %r = call {i8, i1} @llvm.smul.with.overflow(i8 -64, i8 2)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @smul_overflow_twin() { ; bug: assertion in smul_overflow_twin
  %r = call {i8, i1} @llvm.smul.with.overflow(i8 -64, i8 -2)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umul_overflow() {
  %r = call {i8, i1} @llvm.umul.with.overflow(i8 85, i8 3)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umul_overflow_twin() { ; bug: assertion in umul_overflow_twin
  %r = call {i8, i1} @llvm.umul.with.overflow(i8 85, i8 4)
  %wrapped = extractvalue {i8, i1} %r, 1
  %ok = xor i1 %wrapped, true
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sadd_sat() {
  %r = call i8 @llvm.sadd.sat(i8 100, i8 100)
  %ok = icmp eq i8 %r, 127
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sadd_sat_twin() { ; bug: assertion in sadd_sat_twin
  %r = call i8 @llvm.sadd.sat(i8 100, i8 100)
  %ok = icmp eq i8 %r, -56
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uadd_sat() {
  %r = call i8 @llvm.uadd.sat(i8 200, i8 100)
  %ok = icmp eq i8 %r, 255
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @uadd_sat_twin() { ; bug: assertion in uadd_sat_twin
  %r = call i8 @llvm.uadd.sat(i8 200, i8 100)
  %ok = icmp eq i8 %r, 44
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ssub_sat() {
  %r = call i8 @llvm.ssub.sat(i8 -100, i8 100)
  %ok = icmp eq i8 %r, -128
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ssub_sat_twin() { ; bug: assertion in ssub_sat_twin
  %r = call i8 @llvm.ssub.sat(i8 -100, i8 100)
  %ok = icmp eq i8 %r, 56
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_sat() {
  %r = call i8 @llvm.usub.sat(i8 1, i8 2)
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @usub_sat_twin() { ; bug: assertion in usub_sat_twin
  %r = call i8 @llvm.usub.sat(i8 1, i8 2)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sshl_sat() {
  %r = call i8 @llvm.sshl.sat(i8 -65, i8 1)
  %ok = icmp eq i8 %r, -128
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sshl_sat_twin() { ; bug: assertion in sshl_sat_twin
  %r = call i8 @llvm.sshl.sat(i8 -65, i8 1)
  %ok = icmp eq i8 %r, 127
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ushl_sat() {
  %r = call i8 @llvm.ushl.sat(i8 129, i8 1)
  %ok = icmp eq i8 %r, 255
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ushl_sat_twin() { ; bug: assertion in ushl_sat_twin
  %r = call i8 @llvm.ushl.sat(i8 129, i8 1)
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @smin() {
  %r = call i8 @llvm.smin(i8 -1, i8 1)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @smin_twin() { ; bug: assertion in smin_twin
  %r = call i8 @llvm.smin(i8 -1, i8 1)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umax() {
  %r = call i8 @llvm.umax(i8 -1, i8 1)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @umax_twin() { ; bug: assertion in umax_twin
  %r = call i8 @llvm.umax(i8 -1, i8 1)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @scmp() {
  %r = call i8 @llvm.scmp(i8 -1, i8 1)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @scmp_twin() { ; bug: assertion in scmp_twin
  %r = call i8 @llvm.scmp(i8 -1, i8 1)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ucmp() {
  %r = call i8 @llvm.ucmp(i8 -1, i8 1)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ucmp_twin() { ; bug: assertion in ucmp_twin
  %r = call i8 @llvm.ucmp(i8 -1, i8 1)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ctpop() {
  %r = call i8 @llvm.ctpop(i8 -2)
  %ok = icmp eq i8 %r, 7
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ctpop_twin() { ; bug: assertion in ctpop_twin
  %r = call i8 @llvm.ctpop(i8 -2)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ctlz() {
  %r = call i8 @llvm.ctlz(i8 0, i1 false)
  %ok = icmp eq i8 %r, 8
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ctlz_twin() { ; bug: assertion in ctlz_twin
  %r = call i8 @llvm.ctlz(i8 0, i1 false)
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @cttz() {
  %r = call i8 @llvm.cttz(i8 24, i1 true)
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @cttz_twin() { ; bug: assertion in cttz_twin
  %r = call i8 @llvm.cttz(i8 24, i1 true)
  %ok = icmp eq i8 %r, 4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bitreverse() {
  %r = call i8 @llvm.bitreverse(i8 3)
  %ok = icmp eq i8 %r, 192
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bitreverse_twin() { ; bug: assertion in bitreverse_twin
  %r = call i8 @llvm.bitreverse(i8 3)
  %ok = icmp eq i8 %r, 48
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fshl() {
  %r = call i8 @llvm.fshl(i8 1, i8 128, i8 9)
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fshl_twin() { ; bug: assertion in fshl_twin
  %r = call i8 @llvm.fshl(i8 1, i8 128, i8 9)
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fshr() {
  %r = call i8 @llvm.fshr(i8 1, i8 2, i8 8)
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @fshr_twin() { ; bug: assertion in fshr_twin
  %r = call i8 @llvm.fshr(i8 1, i8 2, i8 8)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bswap() {
  %r = call i48 @llvm.bswap(i48 1)
  %ok = icmp eq i48 %r, 1099511627776
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bswap_twin() { ; bug: assertion in bswap_twin
  %r = call i48 @llvm.bswap(i48 1)
  %ok = icmp eq i48 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @abs(i8 %x) {
  %r = call i8 @llvm.abs(i8 %x, i1 false)
  ret void
}

define void @abs_twin(i8 %x) { ; bug: signed-overflow in abs_twin
  %r = call i8 @llvm.abs(i8 %x, i1 true)
  ret void
}

define void @zeros_of_zero(i8 %x) {
  %r = call i8 @llvm.ctlz(i8 %x, i1 false)
  ret void
}

define void @zeros_of_zero_twin(i8 %x) { ; bug: invalid-shift in zeros_of_zero_twin
  %r = call i8 @llvm.ctlz(i8 %x, i1 true)
  ret void
}
