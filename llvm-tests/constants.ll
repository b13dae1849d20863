; laf-llvm: --library
; Constant expressions and kinds of symbols.

@bytes = constant [4 x i8] c"\01\02\03\04"
@third = alias i8, getelementptr (i8, ptr @bytes, i64 2)
@record = constant {i8, ptr} {i8 1, ptr getelementptr (i8, ptr @third, i64 1)}
@optional = extern_weak global i8
@cleared = internal constant i8 0, section ".rodata"
@kept = internal global i8 0, section ".noinit"
@own = internal thread_local global i16 0
@public_name = alias void (i8), ptr @private_name

; Only its alias exports it.
define internal void @private_name(i8 %x) { ; bug: division-by-zero in private_name
  %r = udiv i8 1, %x
  ret void
}

declare void @__laf_assert(i1)

define void @through_an_alias() {
  %r = load i8, ptr @third
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @through_an_alias_twin() { ; bug: assertion in through_an_alias_twin
  %r = load i8, ptr @third
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @in_an_initialiser() {
  %p = load ptr, ptr getelementptr ({i8, ptr}, ptr @record, i32 0, i32 1)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @in_an_initialiser_twin() { ; bug: assertion in in_an_initialiser_twin
  %p = load ptr, ptr getelementptr ({i8, ptr}, ptr @record, i32 0, i32 1)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @integer_expression() {
  %r = load i8, ptr inttoptr (i64 add (i64 ptrtoint (ptr @bytes to i64), i64 3) to ptr)
  ret void
}

define void @integer_expression_twin() { ; bug: out-of-bounds in integer_expression_twin
  %r = load i8, ptr inttoptr (i64 add (i64 ptrtoint (ptr @bytes to i64), i64 4) to ptr)
  ret void
}

define void @difference() {
  %r = add i64 sub (i64 ptrtoint (ptr @third to i64), i64 ptrtoint (ptr @bytes to i64)), 0
  %ok = icmp eq i64 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @difference_twin() { ; bug: assertion in difference_twin
  %r = add i64 sub (i64 ptrtoint (ptr @third to i64), i64 ptrtoint (ptr @bytes to i64)), 0
  %ok = icmp eq i64 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @weak_symbol() {
  %ok = icmp ne ptr @bytes, null
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @weak_symbol_twin() { ; bug: assertion in weak_symbol_twin
  %ok = icmp ne ptr @optional, null
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @not_cleared_at_reset() {
  %r = load i8, ptr @cleared
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @not_cleared_at_reset_twin() { ; bug: assertion in not_cleared_at_reset_twin
  %r = load i8, ptr @kept
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @thread_local() {
  %p = call ptr @llvm.threadlocal.address(ptr @own)
  store i16 0, ptr %p, align 1
  ret void
}

define void @thread_local_twin() { ; bug: out-of-bounds in thread_local_twin
  %p = call ptr @llvm.threadlocal.address(ptr @own)
  store i32 0, ptr %p, align 1
  ret void
}

define void @segment() {
  %r = load i8, ptr @bytes
  ret void
}

define void @segment_twin() { ; bug: incomplete in segment_twin
  %r = load i8, ptr addrspace(256) addrspacecast (ptr @bytes to ptr addrspace(256))
  ret void
}

define void @object_size() {
  %size = call i64 @llvm.objectsize(ptr @bytes, i1 false, i1 true, i1 false)
  %ok = icmp uge i64 %size, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @object_size_twin() { ; bug: assertion in object_size_twin
  %size = call i64 @llvm.objectsize(ptr @bytes, i1 false, i1 true, i1 false)
  %ok = icmp uge i64 %size, 5
  call void @__laf_assert(i1 %ok)
  ret void
}
