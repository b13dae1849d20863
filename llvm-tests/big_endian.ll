; laf-llvm: --library
; Byte order, on a target with 16-bit pointers.
target datalayout = "E-p:16:16"

@wide = constant i136 258

declare void @__laf_assert(i1)

define void @first_byte() {
  %p = alloca i24
  store i24 u0x010203, ptr %p
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @first_byte_twin() { ; bug: assertion in first_byte_twin
  %p = alloca i24
  store i24 u0x010203, ptr %p
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @lanes_to_integer() {
  %r = bitcast <2 x i8> <i8 1, i8 2> to i16
  %ok = icmp eq i16 %r, 258
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @lanes_to_integer_twin() { ; bug: assertion in lanes_to_integer_twin
  %r = bitcast <2 x i8> <i8 1, i8 2> to i16
  %ok = icmp eq i16 %r, 513
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @packed_lanes() {
  %p = alloca i8
  store <2 x i4> <i4 1, i4 2>, ptr %p
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 18
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @packed_lanes_twin() { ; bug: assertion in packed_lanes_twin
  %p = alloca i8
  store <2 x i4> <i4 1, i4 2>, ptr %p
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 33
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @wide_global() {
  %whole = load i136, ptr @wide
  %r = trunc i136 %whole to i16
  %ok = icmp eq i16 %r, 258
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @wide_global_twin() { ; bug: assertion in wide_global_twin
  %whole = load i136, ptr @wide
  %r = trunc i136 %whole to i16
  %ok = icmp eq i16 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @wide_store() {
  %p = alloca i136
  store i136 258, ptr %p
  %q = getelementptr i8, ptr %p, i16 16
  %r = load i8, ptr %q
  %ok = icmp eq i8 %r, 2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @wide_store_twin() { ; bug: assertion in wide_store_twin
  %p = alloca i136
  store i136 258, ptr %p
  %q = getelementptr i8, ptr %p, i16 16
  %r = load i8, ptr %q
  %ok = icmp eq i8 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @index_wraps() {
  %p = alloca i8
  %q = getelementptr i8, ptr %p, i32 65536
  store i8 0, ptr %q
  ret void
}

define void @index_wraps_twin() { ; bug: out-of-bounds in index_wraps_twin
  %p = alloca i8
  %q = getelementptr i8, ptr %p, i32 65537
  store i8 0, ptr %q
  ret void
}
