; laf-llvm: --library
; Vectors and aggregates as values.

declare void @__laf_assert(i1)

define void @lanewise() {
  %r = add <2 x i8> <i8 1, i8 255>, splat (i8 1)
  %same = icmp eq <2 x i8> %r, <i8 2, i8 0>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @lanewise_twin() { ; bug: assertion in lanewise_twin
  %r = add <2 x i8> <i8 1, i8 255>, splat (i8 1)
  %same = icmp eq <2 x i8> %r, <i8 2, i8 1>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @select_lanes() {
  %r = select <2 x i1> <i1 1, i1 0>, <2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>
  %same = icmp eq <2 x i8> %r, <i8 1, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @select_lanes_twin() { ; bug: assertion in select_lanes_twin
  %r = select <2 x i1> <i1 1, i1 0>, <2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>
  %same = icmp eq <2 x i8> %r, <i8 1, i8 2>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @shuffle() {
  %r = shufflevector <2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>, <2 x i32> <i32 3, i32 0>
  %same = icmp eq <2 x i8> %r, <i8 4, i8 1>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @shuffle_twin() { ; bug: assertion in shuffle_twin
  %r = shufflevector <2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>, <2 x i32> <i32 3, i32 0>
  %same = icmp eq <2 x i8> %r, <i8 1, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @insert_lane() {
  %r = insertelement <2 x i8> <i8 1, i8 2>, i8 9, i32 1
  %same = icmp eq <2 x i8> %r, <i8 1, i8 9>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @insert_lane_twin() { ; bug: assertion in insert_lane_twin
  %r = insertelement <2 x i8> <i8 1, i8 2>, i8 9, i32 1
  %same = icmp eq <2 x i8> %r, <i8 9, i8 2>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @extract_lane(i32 %x) {
  %i = urem i32 %x, 2
  %lane = extractelement <2 x i8> <i8 1, i8 2>, i32 %i
  %r = add i8 %lane, 1
  ret void
}

define void @extract_lane_twin(i32 %x) { ; bug: uninitialized in extract_lane_twin
  %i = urem i32 %x, 3
  %lane = extractelement <2 x i8> <i8 1, i8 2>, i32 %i
  %r = add i8 %lane, 1
  ret void
}

define void @idle_lane(i8 %x) {
  %half = insertelement <2 x i8> poison, i8 %x, i32 0
  %sum = add <2 x i8> %half, splat (i8 1)
  %most = call <2 x i8> @llvm.umax(<2 x i8> %sum, <2 x i8> %half)
  %lane = extractelement <2 x i8> %most, i32 0
  %r = add i8 %lane, 1
  ret void
}

define void @idle_lane_twin(i8 %x) { ; bug: uninitialized in idle_lane_twin
  %half = insertelement <2 x i8> poison, i8 %x, i32 0
  %sum = add <2 x i8> %half, splat (i8 1)
  %most = call <2 x i8> @llvm.umax(<2 x i8> %sum, <2 x i8> %half)
  %lane = extractelement <2 x i8> %most, i32 1
  %r = add i8 %lane, 1
  ret void
}

define void @idle_divisor() {
  %r = udiv <2 x i8> <i8 1, i8 poison>, <i8 1, i8 1>
  ret void
}

define void @idle_divisor_twin() { ; bug: uninitialized in idle_divisor_twin
  %r = udiv <2 x i8> <i8 1, i8 poison>, <i8 1, i8 poison>
  ret void
}

define void @members() {
  %whole = insertvalue {i8, [2 x i8]} {i8 1, [2 x i8] [i8 2, i8 3]}, i8 9, 1, 0
  %r = extractvalue {i8, [2 x i8]} %whole, 1, 1
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @members_twin() { ; bug: assertion in members_twin
  %whole = insertvalue {i8, [2 x i8]} {i8 1, [2 x i8] [i8 2, i8 3]}, i8 9, 1, 0
  %r = extractvalue {i8, [2 x i8]} %whole, 1, 1
  %ok = icmp eq i8 %r, 9
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_add() {
  %r = call i8 @llvm.vector.reduce.add(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, 4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_add_twin() { ; bug: assertion in vector_reduce_add_twin
  %r = call i8 @llvm.vector.reduce.add(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, 5
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_smax() {
  %r = call i8 @llvm.vector.reduce.smax(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_smax_twin() { ; bug: assertion in vector_reduce_smax_twin
  %r = call i8 @llvm.vector.reduce.smax(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_umax() {
  %r = call i8 @llvm.vector.reduce.umax(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_umax_twin() { ; bug: assertion in vector_reduce_umax_twin
  %r = call i8 @llvm.vector.reduce.umax(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_xor() {
  %r = call i8 @llvm.vector.reduce.xor(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, -2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_xor_twin() { ; bug: assertion in vector_reduce_xor_twin
  %r = call i8 @llvm.vector.reduce.xor(<3 x i8> <i8 2, i8 3, i8 -1>)
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_fadd() {
  %r = call float @llvm.vector.reduce.fadd(float 16777216.0, <2 x float> <float 1.0, float 1.0>)
  %ok = fcmp oeq float %r, 16777216.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reduce_fadd_twin() { ; bug: assertion in vector_reduce_fadd_twin
  %r = call float @llvm.vector.reduce.fadd(float 16777216.0, <2 x float> <float 1.0, float 1.0>)
  %ok = fcmp oeq float %r, 16777218.0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @partial_sums() {
  %sums = call <2 x i8> @llvm.vector.partial.reduce.add(<2 x i8> <i8 1, i8 2>, <4 x i8> <i8 1, i8 2, i8 3, i8 4>)
  %r = call i8 @llvm.vector.reduce.add(<2 x i8> %sums)
  %ok = icmp eq i8 %r, 13
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @partial_sums_twin() { ; bug: assertion in partial_sums_twin
  %sums = call <2 x i8> @llvm.vector.partial.reduce.add(<2 x i8> <i8 1, i8 2>, <4 x i8> <i8 1, i8 2, i8 3, i8 4>)
  %r = call i8 @llvm.vector.reduce.add(<2 x i8> %sums)
  %ok = icmp eq i8 %r, 10
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reverse() {
  %r = call <2 x i8> @llvm.vector.reverse(<2 x i8> <i8 1, i8 2>)
  %same = icmp eq <2 x i8> %r, <i8 2, i8 1>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_reverse_twin() { ; bug: assertion in vector_reverse_twin
  %r = call <2 x i8> @llvm.vector.reverse(<2 x i8> <i8 1, i8 2>)
  %same = icmp eq <2 x i8> %r, <i8 1, i8 2>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_extract() {
  %r = call <2 x i8> @llvm.vector.extract(<4 x i8> <i8 1, i8 2, i8 3, i8 4>, i64 2)
  %same = icmp eq <2 x i8> %r, <i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_extract_twin() { ; bug: assertion in vector_extract_twin
  %r = call <2 x i8> @llvm.vector.extract(<4 x i8> <i8 1, i8 2, i8 3, i8 4>, i64 2)
  %same = icmp eq <2 x i8> %r, <i8 1, i8 2>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_insert() {
  %r = call <4 x i8> @llvm.vector.insert(<4 x i8> <i8 1, i8 2, i8 3, i8 4>, <2 x i8> <i8 8, i8 9>, i64 0)
  %same = icmp eq <4 x i8> %r, <i8 8, i8 9, i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_insert_twin() { ; bug: assertion in vector_insert_twin
  %r = call <4 x i8> @llvm.vector.insert(<4 x i8> <i8 1, i8 2, i8 3, i8 4>, <2 x i8> <i8 8, i8 9>, i64 0)
  %same = icmp eq <4 x i8> %r, <i8 1, i8 2, i8 8, i8 9>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_interleave2() {
  %r = call <4 x i8> @llvm.vector.interleave2(<2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>)
  %same = icmp eq <4 x i8> %r, <i8 1, i8 3, i8 2, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_interleave2_twin() { ; bug: assertion in vector_interleave2_twin
  %r = call <4 x i8> @llvm.vector.interleave2(<2 x i8> <i8 1, i8 2>, <2 x i8> <i8 3, i8 4>)
  %same = icmp eq <4 x i8> %r, <i8 1, i8 2, i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_deinterleave2() {
  %both = call {<2 x i8>, <2 x i8>} @llvm.vector.deinterleave2(<4 x i8> <i8 1, i8 2, i8 3, i8 4>)
  %r = extractvalue {<2 x i8>, <2 x i8>} %both, 1
  %same = icmp eq <2 x i8> %r, <i8 2, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_deinterleave2_twin() { ; bug: assertion in vector_deinterleave2_twin
  %both = call {<2 x i8>, <2 x i8>} @llvm.vector.deinterleave2(<4 x i8> <i8 1, i8 2, i8 3, i8 4>)
  %r = extractvalue {<2 x i8>, <2 x i8>} %both, 1
  %same = icmp eq <2 x i8> %r, <i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_splice_left() {
  %r = call <3 x i8> @llvm.vector.splice.left(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i8> <i8 4, i8 5, i8 6>, i32 1)
  %same = icmp eq <3 x i8> %r, <i8 2, i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<3 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_splice_left_twin() { ; bug: assertion in vector_splice_left_twin
  %r = call <3 x i8> @llvm.vector.splice.left(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i8> <i8 4, i8 5, i8 6>, i32 1)
  %same = icmp eq <3 x i8> %r, <i8 3, i8 4, i8 5>
  %ok = call i1 @llvm.vector.reduce.and(<3 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_splice_right() {
  %r = call <3 x i8> @llvm.vector.splice.right(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i8> <i8 4, i8 5, i8 6>, i32 1)
  %same = icmp eq <3 x i8> %r, <i8 3, i8 4, i8 5>
  %ok = call i1 @llvm.vector.reduce.and(<3 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @vector_splice_right_twin() { ; bug: assertion in vector_splice_right_twin
  %r = call <3 x i8> @llvm.vector.splice.right(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i8> <i8 4, i8 5, i8 6>, i32 1)
  %same = icmp eq <3 x i8> %r, <i8 2, i8 3, i8 4>
  %ok = call i1 @llvm.vector.reduce.and(<3 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @stepvector() {
  %r = call <2 x i8> @llvm.stepvector()
  %same = icmp eq <2 x i8> %r, <i8 0, i8 1>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @stepvector_twin() { ; bug: assertion in stepvector_twin
  %r = call <2 x i8> @llvm.stepvector()
  %same = icmp eq <2 x i8> %r, <i8 1, i8 2>
  %ok = call i1 @llvm.vector.reduce.and(<2 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @last_active() {
  %r = call i8 @llvm.experimental.vector.extract.last.active(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i1> <i1 1, i1 1, i1 0>, i8 9)
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @last_active_twin() { ; bug: assertion in last_active_twin
  %r = call i8 @llvm.experimental.vector.extract.last.active(<3 x i8> <i8 1, i8 2, i8 3>, <3 x i1> <i1 1, i1 1, i1 0>, i8 9)
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}
