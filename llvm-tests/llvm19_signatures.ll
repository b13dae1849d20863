; laf-llvm: --library
; The intrinsics that take one more argument in LLVM 19. LLVM 22 upgrades these calls as it reads them.

@table = constant [3 x i32] [i32 10, i32 20, i32 30], align 4

declare void @__laf_assert(i1)
declare void @llvm.lifetime.start.p0(i64, ptr)
declare void @llvm.lifetime.end.p0(i64, ptr)
declare <2 x i32> @llvm.masked.load.v2i32.p0(ptr, i32, <2 x i1>, <2 x i32>)
declare <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr>, i32, <2 x i1>, <2 x i32>)
declare void @llvm.masked.store.v2i32.p0(<2 x i32>, ptr, i32, <2 x i1>)
declare void @llvm.masked.scatter.v2i32.v2p0(<2 x i32>, <2 x ptr>, i32, <2 x i1>)

define void @lifetime() {
  %p = alloca i8
  call void @llvm.lifetime.start.p0(i64 1, ptr %p)
  store i8 0, ptr %p
  call void @llvm.lifetime.end.p0(i64 1, ptr %p)
  ret void
}

define void @lifetime_twin() { ; bug: dangling-pointer in lifetime_twin
  %p = alloca i8
  call void @llvm.lifetime.start.p0(i64 1, ptr %p)
  call void @llvm.lifetime.end.p0(i64 1, ptr %p)
  store i8 0, ptr %p
  ret void
}

define void @load() {
  %r = call <2 x i32> @llvm.masked.load.v2i32.p0(ptr @table, i32 4, <2 x i1> <i1 1, i1 0>, <2 x i32> <i32 7, i32 7>)
  %lane = extractelement <2 x i32> %r, i32 1
  %ok = icmp eq i32 %lane, 7
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @load_twin() { ; bug: assertion in load_twin
  %r = call <2 x i32> @llvm.masked.load.v2i32.p0(ptr @table, i32 4, <2 x i1> <i1 1, i1 1>, <2 x i32> <i32 7, i32 7>)
  %lane = extractelement <2 x i32> %r, i32 1
  %ok = icmp eq i32 %lane, 7
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @gather() {
  %places = getelementptr i32, ptr @table, <2 x i64> <i64 2, i64 3>
  %r = call <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr> %places, i32 4, <2 x i1> <i1 1, i1 0>, <2 x i32> poison)
  ret void
}

define void @gather_twin() { ; bug: out-of-bounds in gather_twin
  %places = getelementptr i32, ptr @table, <2 x i64> <i64 2, i64 3>
  %r = call <2 x i32> @llvm.masked.gather.v2i32.v2p0(<2 x ptr> %places, i32 4, <2 x i1> <i1 1, i1 1>, <2 x i32> poison)
  ret void
}

define void @store() {
  %p = alloca i32
  call void @llvm.masked.store.v2i32.p0(<2 x i32> zeroinitializer, ptr %p, i32 4, <2 x i1> <i1 1, i1 0>)
  ret void
}

define void @store_twin() { ; bug: out-of-bounds in store_twin
  %p = alloca i32
  call void @llvm.masked.store.v2i32.p0(<2 x i32> zeroinitializer, ptr %p, i32 4, <2 x i1> <i1 1, i1 1>)
  ret void
}

define void @scatter() {
  %p = alloca i32
  %places = getelementptr i32, ptr %p, <2 x i64> <i64 0, i64 1>
  call void @llvm.masked.scatter.v2i32.v2p0(<2 x i32> zeroinitializer, <2 x ptr> %places, i32 4, <2 x i1> <i1 1, i1 0>)
  ret void
}

define void @scatter_twin() { ; bug: out-of-bounds in scatter_twin
  %p = alloca i32
  %places = getelementptr i32, ptr %p, <2 x i64> <i64 0, i64 1>
  call void @llvm.masked.scatter.v2i32.v2p0(<2 x i32> zeroinitializer, <2 x ptr> %places, i32 4, <2 x i1> <i1 1, i1 1>)
  ret void
}

define void @alignment() {
  %p = alloca [4 x i32], align 4
  %q = getelementptr i8, ptr %p, i64 2
  call void @llvm.masked.store.v2i32.p0(<2 x i32> zeroinitializer, ptr %q, i32 2, <2 x i1> <i1 1, i1 1>)
  ret void
}

define void @alignment_twin() { ; bug: misaligned-access in alignment_twin
  %p = alloca [4 x i32], align 4
  %q = getelementptr i8, ptr %p, i64 2
  call void @llvm.masked.store.v2i32.p0(<2 x i32> zeroinitializer, ptr %q, i32 4, <2 x i1> <i1 1, i1 1>)
  ret void
}
