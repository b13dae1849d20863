; laf-llvm: --library
; Locals, addresses, block moves and lifetimes.

@fixed = constant i8 1

declare void @__laf_assert(i1)

define void @counted_alloca() {
  %p = alloca i16, i8 200
  %q = getelementptr i16, ptr %p, i64 199
  store i16 0, ptr %q
  ret void
}

define void @counted_alloca_twin() { ; bug: out-of-bounds in counted_alloca_twin
  %p = alloca i16, i8 200
  %q = getelementptr i16, ptr %p, i64 200
  store i16 0, ptr %q
  ret void
}

define void @narrow_index() {
  %p = alloca [300 x i8]
  %q = getelementptr i8, ptr %p, i16 200
  store i8 0, ptr %q
  ret void
}

define void @narrow_index_twin() { ; bug: out-of-bounds in narrow_index_twin
  %p = alloca [300 x i8]
  %q = getelementptr i8, ptr %p, i8 200
  store i8 0, ptr %q
  ret void
}

define void @odd_store() {
  %p = alloca [3 x i8]
  store i24 0, ptr %p, align 1
  ret void
}

define void @odd_store_twin() { ; bug: out-of-bounds in odd_store_twin
  %p = alloca [3 x i8]
  store i25 0, ptr %p, align 1
  ret void
}

define void @alignment() {
  %p = alloca i64, align 8
  %q = getelementptr i8, ptr %p, i64 2
  store i32 0, ptr %q, align 2
  ret void
}

define void @alignment_twin() { ; bug: misaligned-access in alignment_twin
  %p = alloca i64, align 8
  %q = getelementptr i8, ptr %p, i64 2
  store i32 0, ptr %q, align 4
  ret void
}

define void @read_only() {
  %p = alloca i8
  store i8 0, ptr %p
  ret void
}

define void @read_only_twin() { ; bug: read-only-write in read_only_twin
  %p = alloca i8
  store i8 0, ptr @fixed
  ret void
}

define void @padding() {
  %p = alloca {i8, i32}
  store {i8, i32} zeroinitializer, ptr %p
  %q = getelementptr i8, ptr %p, i64 4
  %byte = load i8, ptr %q
  %r = add i8 %byte, 1
  ret void
}

define void @padding_twin() { ; bug: uninitialized in padding_twin
  %p = alloca {i8, i32}
  store {i8, i32} zeroinitializer, ptr %p
  %q = getelementptr i8, ptr %p, i64 1
  %byte = load i8, ptr %q
  %r = add i8 %byte, 1
  ret void
}

define void @through_an_integer() {
  %p = alloca i16
  %number = ptrtoint ptr %p to i64
  %moved = add i64 %number, 1
  %q = inttoptr i64 %moved to ptr
  store i8 0, ptr %q
  ret void
}

define void @through_an_integer_twin() { ; bug: out-of-bounds in through_an_integer_twin
  %p = alloca i16
  %number = ptrtoint ptr %p to i64
  %moved = add i64 %number, 2
  %q = inttoptr i64 %moved to ptr
  store i8 0, ptr %q
  ret void
}

define void @address_space() {
  %p = alloca i8
  %q = addrspacecast ptr %p to ptr addrspace(1)
  store i8 0, ptr addrspace(1) %q, align 1
  ret void
}

define void @address_space_twin() { ; bug: out-of-bounds in address_space_twin
  %p = alloca i8
  %q = addrspacecast ptr %p to ptr addrspace(1)
  store i16 0, ptr addrspace(1) %q, align 1
  ret void
}

define void @address_alone() {
  %p = alloca i32, align 4
  %number = ptrtoaddr ptr %p to i64
  %low = and i64 %number, 3
  %ok = icmp eq i64 %low, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @address_alone_twin() { ; bug: assertion in address_alone_twin
  %p = alloca i32, align 4
  %number = ptrtoaddr ptr %p to i64
  %low = and i64 %number, 7
  %ok = icmp eq i64 %low, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @pointer_mask() {
  %p = alloca [8 x i8], align 8
  %inside = getelementptr i8, ptr %p, i64 7
  %q = call ptr @llvm.ptrmask(ptr %inside, i64 -4)
  store i32 0, ptr %q, align 1
  ret void
}

define void @pointer_mask_twin() { ; bug: out-of-bounds in pointer_mask_twin
  %p = alloca [8 x i8], align 8
  %inside = getelementptr i8, ptr %p, i64 7
  %q = call ptr @llvm.ptrmask(ptr %inside, i64 -2)
  store i32 0, ptr %q, align 1
  ret void
}

define void @memset() {
  %p = alloca i32
  call void @llvm.memset.inline(ptr %p, i8 0, i64 4, i1 false)
  ret void
}

define void @memset_twin() { ; bug: out-of-bounds in memset_twin
  %p = alloca i32
  call void @llvm.memset.inline(ptr %p, i8 0, i64 5, i1 false)
  ret void
}

define void @memcpy() {
  %p = alloca i32
  call void @llvm.memcpy(ptr %p, ptr null, i64 0, i1 false)
  ret void
}

define void @memcpy_twin() { ; bug: null-dereference in memcpy_twin
  %p = alloca i32
  call void @llvm.memcpy(ptr %p, ptr null, i64 1, i1 false)
  ret void
}

define void @memmove() {
  %p = alloca i32
  store i32 u0x04030201, ptr %p
  %q = getelementptr i8, ptr %p, i64 1
  call void @llvm.memmove(ptr %q, ptr %p, i64 3, i1 false)
  %r = load i32, ptr %p
  %ok = icmp eq i32 %r, u0x03020101
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @memmove_twin() { ; bug: assertion in memmove_twin
  %p = alloca i32
  store i32 u0x04030201, ptr %p
  %q = getelementptr i8, ptr %p, i64 1
  call void @llvm.memmove(ptr %q, ptr %p, i64 3, i1 false)
  %r = load i32, ptr %p
  %ok = icmp eq i32 %r, u0x01010101
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @within_lifetime() {
  %p = alloca i8
  call void @llvm.lifetime.start(ptr %p)
  store i8 0, ptr %p
  call void @llvm.lifetime.end(ptr %p)
  call void @llvm.lifetime.start(ptr %p)
  store i8 0, ptr %p
  ret void
}

define void @before_lifetime() { ; bug: dangling-pointer in before_lifetime
  %p = alloca i8
  store i8 0, ptr %p
  call void @llvm.lifetime.start(ptr %p)
  ret void
}

define void @after_lifetime(i1 %again) { ; bug: dangling-pointer in after_lifetime
  %p = alloca i8
  call void @llvm.lifetime.start(ptr %p)
  br label %loop
loop:
  store i8 0, ptr %p
  call void @llvm.lifetime.end(ptr %p)
  br i1 %again, label %loop, label %done
done:
  ret void
}

define void @second_lifetime() { ; bug: uninitialized in second_lifetime
  %p = alloca i8
  call void @llvm.lifetime.start(ptr %p)
  store i8 0, ptr %p
  call void @llvm.lifetime.end(ptr %p)
  call void @llvm.lifetime.start(ptr %p)
  %old = load i8, ptr %p
  %r = add i8 %old, 1
  ret void
}

define void @stack_restore() {
  %kept = alloca i8
  %top = call ptr @llvm.stacksave()
  %released = alloca i8
  call void @llvm.stackrestore(ptr %top)
  store i8 0, ptr %kept
  ret void
}

define void @stack_restore_twin() { ; bug: dangling-pointer in stack_restore_twin
  %kept = alloca i8
  %top = call ptr @llvm.stacksave()
  %released = alloca i8
  call void @llvm.stackrestore(ptr %top)
  store i8 0, ptr %released
  ret void
}
