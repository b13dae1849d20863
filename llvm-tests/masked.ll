; laf-llvm: --library
; A lane that its mask switches off touches no memory.

@table = constant [3 x i32] [i32 10, i32 20, i32 30]

declare void @__laf_assert(i1)

define void @load(i32 %x) {
  %count = urem i32 %x, 4
  %mask = call <4 x i1> @llvm.get.active.lane.mask(i32 0, i32 %count)
  %r = call <4 x i32> @llvm.masked.load(ptr align 4 @table, <4 x i1> %mask, <4 x i32> poison)
  ret void
}

define void @load_twin(i32 %x) { ; bug: out-of-bounds in load_twin
  %count = urem i32 %x, 5
  %mask = call <4 x i1> @llvm.get.active.lane.mask(i32 0, i32 %count)
  %r = call <4 x i32> @llvm.masked.load(ptr align 4 @table, <4 x i1> %mask, <4 x i32> poison)
  ret void
}

define void @inactive_lanes() {
  %r = call <4 x i32> @llvm.masked.load(ptr align 4 @table, <4 x i1> <i1 1, i1 0, i1 1, i1 0>, <4 x i32> splat (i32 7))
  %same = icmp eq <4 x i32> %r, <i32 10, i32 7, i32 30, i32 7>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @inactive_lanes_twin() { ; bug: assertion in inactive_lanes_twin
  %r = call <4 x i32> @llvm.masked.load(ptr align 4 @table, <4 x i1> <i1 1, i1 0, i1 1, i1 0>, <4 x i32> splat (i32 7))
  %same = icmp eq <4 x i32> %r, <i32 10, i32 20, i32 30, i32 7>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @expand() {
  %r = call <4 x i32> @llvm.masked.expandload(ptr @table, <4 x i1> <i1 0, i1 1, i1 0, i1 1>, <4 x i32> zeroinitializer)
  %same = icmp eq <4 x i32> %r, <i32 0, i32 10, i32 0, i32 20>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @expand_twin() { ; bug: assertion in expand_twin
  %r = call <4 x i32> @llvm.masked.expandload(ptr @table, <4 x i1> <i1 0, i1 1, i1 0, i1 1>, <4 x i32> zeroinitializer)
  %same = icmp eq <4 x i32> %r, <i32 0, i32 20, i32 0, i32 0>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @mask_does_not_wrap() {
  %r = call <4 x i1> @llvm.get.active.lane.mask(i8 254, i8 255)
  %same = icmp eq <4 x i1> %r, <i1 1, i1 0, i1 0, i1 0>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @mask_does_not_wrap_twin() { ; bug: assertion in mask_does_not_wrap_twin
  %r = call <4 x i1> @llvm.get.active.lane.mask(i8 254, i8 255)
  %same = icmp eq <4 x i1> %r, <i1 1, i1 0, i1 1, i1 1>
  %ok = call i1 @llvm.vector.reduce.and(<4 x i1> %same)
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @gather() {
  %places = getelementptr i32, ptr @table, <2 x i64> <i64 2, i64 3>
  %r = call <2 x i32> @llvm.masked.gather(<2 x ptr> align 4 %places, <2 x i1> <i1 1, i1 0>, <2 x i32> poison)
  ret void
}

define void @gather_twin() { ; bug: out-of-bounds in gather_twin
  %places = getelementptr i32, ptr @table, <2 x i64> <i64 2, i64 3>
  %r = call <2 x i32> @llvm.masked.gather(<2 x ptr> align 4 %places, <2 x i1> <i1 1, i1 1>, <2 x i32> poison)
  ret void
}

define void @store_then_phi(i1 %on) {
entry:
  %p = alloca i32
  store i32 1, ptr %p
  %mask = insertelement <2 x i1> zeroinitializer, i1 %on, i32 0
  call void @llvm.masked.store(<2 x i32> splat (i32 2), ptr align 4 %p, <2 x i1> %mask)
  %new = load i32, ptr %p
  br label %next
next:
  %r = phi i32 [%new, %entry]
  %ok = icmp ule i32 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @store_then_phi_twin(i1 %on) { ; bug: assertion in store_then_phi_twin
entry:
  %p = alloca i32
  store i32 1, ptr %p
  %mask = insertelement <2 x i1> zeroinitializer, i1 %on, i32 0
  call void @llvm.masked.store(<2 x i32> splat (i32 2), ptr align 4 %p, <2 x i1> %mask)
  %new = load i32, ptr %p
  br label %next
next:
  %r = phi i32 [%new, %entry]
  %ok = icmp ule i32 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @scatter() {
  %p = alloca i8
  %places = getelementptr i8, ptr %p, <2 x i64> zeroinitializer
  call void @llvm.masked.scatter(<2 x i8> <i8 1, i8 2>, <2 x ptr> align 1 %places, <2 x i1> splat (i1 1))
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @scatter_twin() { ; bug: assertion in scatter_twin
  %p = alloca i8
  %places = getelementptr i8, ptr %p, <2 x i64> zeroinitializer
  call void @llvm.masked.scatter(<2 x i8> <i8 1, i8 2>, <2 x ptr> align 1 %places, <2 x i1> splat (i1 1))
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @compress() {
  %p = alloca i8
  call void @llvm.masked.compressstore(<2 x i8> <i8 1, i8 2>, ptr %p, <2 x i1> <i1 0, i1 1>)
  ret void
}

define void @compress_twin() { ; bug: out-of-bounds in compress_twin
  %p = alloca i8
  call void @llvm.masked.compressstore(<2 x i8> <i8 1, i8 2>, ptr %p, <2 x i1> <i1 1, i1 1>)
  ret void
}
