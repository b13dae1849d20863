; laf-llvm: --library
; What the compiler claims is checked or ignored, and never taken for a fact.

declare i8 @input()
declare void @output(i8)

declare void @__laf_assert(i1)

define void @add_nsw(i8 %x) {
  %r = add i8 %x, 2
  ret void
}

define void @add_nsw_twin(i8 %x) { ; bug: signed-overflow in add_nsw_twin
  %r = add nsw i8 %x, 2
  ret void
}

define void @sub_nsw(i8 %x) {
  %r = sub i8 %x, 2
  ret void
}

define void @sub_nsw_twin(i8 %x) { ; bug: signed-overflow in sub_nsw_twin
  %r = sub nsw i8 %x, 2
  ret void
}

define void @mul_nsw(i8 %x) {
  %r = mul i8 %x, 2
  ret void
}

define void @mul_nsw_twin(i8 %x) { ; bug: signed-overflow in mul_nsw_twin
  %r = mul nsw i8 %x, 2
  ret void
}

define void @shl_nsw() {
  %r = shl nsw i8 63, 1
  ret void
}

define void @shl_nsw_twin() { ; bug: signed-overflow in shl_nsw_twin
  %r = shl nsw i8 64, 1
  ret void
}

define void @nuw(i8 %x) {
  %r = add nuw i8 %x, 0
  %ok = icmp uge i8 %r, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nuw_twin(i8 %x) { ; bug: assertion in nuw_twin
  %r = add nuw i8 %x, 1
  %ok = icmp uge i8 %r, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exact(i8 %x) {
  %half = lshr exact i8 %x, 0
  %r = shl i8 %half, 0
  %ok = icmp eq i8 %r, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @exact_twin(i8 %x) { ; bug: assertion in exact_twin
  %half = lshr exact i8 %x, 1
  %r = shl i8 %half, 1
  %ok = icmp eq i8 %r, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @disjoint(i8 %x) {
  %r = or disjoint i8 %x, 0
  %sum = add i8 %x, 0
  %ok = icmp eq i8 %r, %sum
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @disjoint_twin(i8 %x) { ; bug: assertion in disjoint_twin
  %r = or disjoint i8 %x, 1
  %sum = add i8 %x, 1
  %ok = icmp eq i8 %r, %sum
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nneg(i8 %x) {
  %r = zext nneg i8 %x to i16
  %ok = icmp ult i16 %r, 256
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nneg_twin(i8 %x) { ; bug: assertion in nneg_twin
  %r = zext nneg i8 %x to i16
  %ok = icmp ult i16 %r, 128
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @samesign(i8 %x) {
  %r = icmp samesign ult i8 %x, 5
  %ok = icmp sge i8 %x, -128
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @samesign_twin(i8 %x) { ; bug: assertion in samesign_twin
  %r = icmp samesign ult i8 %x, 5
  %ok = icmp sge i8 %x, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @trunc_nuw(i16 %x) {
  %r = trunc nuw i16 %x to i8
  %ok = icmp ule i16 %x, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @trunc_nuw_twin(i16 %x) { ; bug: assertion in trunc_nuw_twin
  %r = trunc nuw i16 %x to i8
  %ok = icmp ule i16 %x, 255
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @range_metadata(i8 %x) {
  %p = alloca i8
  store i8 %x, ptr %p
  %r = load i8, ptr %p, !range !{i8 0, i8 2}
  %ok = icmp ule i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @range_metadata_twin(i8 %x) { ; bug: assertion in range_metadata_twin
  %p = alloca i8
  store i8 %x, ptr %p
  %r = load i8, ptr %p, !range !{i8 0, i8 2}
  %ok = icmp ule i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @range_attribute() {
  %r = call range(i8 0, 2) i8 @input()
  %ok = icmp ule i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @range_attribute_twin() { ; bug: assertion in range_attribute_twin
  %r = call range(i8 0, 2) i8 @input()
  %ok = icmp ule i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @nonnull() {
  %x = alloca i8
  %slot = alloca ptr
  store ptr %x, ptr %slot
  %p = load ptr, ptr %slot, !nonnull !{}
  store i8 0, ptr %p
  ret void
}

define void @nonnull_twin() { ; bug: null-dereference in nonnull_twin
  %x = alloca i8
  %slot = alloca ptr
  store ptr null, ptr %slot
  %p = load ptr, ptr %slot, !nonnull !{}
  store i8 0, ptr %p
  ret void
}

define void @inbounds() {
  %x = alloca i16
  %p = getelementptr inbounds nuw i8, ptr %x, i64 1
  store i8 0, ptr %p
  ret void
}

define void @inbounds_twin() { ; bug: out-of-bounds in inbounds_twin
  %x = alloca i16
  %p = getelementptr inbounds nuw i8, ptr %x, i64 2
  store i8 0, ptr %p
  ret void
}

define void @noundef() {
  call void @output(i8 noundef 0)
  ret void
}

define void @noundef_twin() { ; bug: uninitialized in noundef_twin
  call void @output(i8 noundef undef)
  ret void
}

define void @assume(i8 %x) {
  %holds = icmp ule i8 %x, -1
  call void @llvm.assume(i1 %holds)
  ret void
}

define void @assume_twin(i8 %x) { ; bug: reached-unreachable in assume_twin
  %holds = icmp ule i8 %x, 9
  call void @llvm.assume(i1 %holds)
  ret void
}

define void @assume_aligned() {
  %x = alloca [32 x i8], align 16
  %p = getelementptr i8, ptr %x, i64 4
  call void @llvm.assume(i1 true) ["align"(ptr %p, i64 16, i64 4)]
  ret void
}

define void @assume_aligned_twin() { ; bug: reached-unreachable in assume_aligned_twin
  %x = alloca [32 x i8], align 16
  %p = getelementptr i8, ptr %x, i64 4
  call void @llvm.assume(i1 true) ["align"(ptr %p, i64 16, i64 0)]
  ret void
}

define void @expect(i8 %x) {
  %r = call i8 @llvm.expect(i8 %x, i8 1)
  %ok = icmp eq i8 %r, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @expect_twin(i8 %x) { ; bug: assertion in expect_twin
  %r = call i8 @llvm.expect(i8 %x, i8 1)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}
