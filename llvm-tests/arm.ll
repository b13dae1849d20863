; laf-llvm: --library
; Intrinsics behind CMSIS and ACLE, and `va_arg` on a list that is one pointer.
target datalayout = "e-p:32:32-i64:64"
target triple = "thumbv7em-none-eabi"

define internal i32 @first_extra(i32 %count, ...) {
  %list = alloca ptr
  call void @llvm.va_start(ptr %list)
  %r = va_arg ptr %list, i32
  call void @llvm.va_end(ptr %list)
  ret i32 %r
}

declare void @__laf_assert(i1)

define void @arm_ssat() {
  %r = call i32 @llvm.arm.ssat(i32 -300, i32 8)
  %ok = icmp eq i32 %r, -128
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @arm_ssat_twin() { ; bug: assertion in arm_ssat_twin
  %r = call i32 @llvm.arm.ssat(i32 -300, i32 8)
  %ok = icmp eq i32 %r, -256
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @arm_usat() {
  %r = call i32 @llvm.arm.usat(i32 300, i32 8)
  %ok = icmp eq i32 %r, 255
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @arm_usat_twin() { ; bug: assertion in arm_usat_twin
  %r = call i32 @llvm.arm.usat(i32 300, i32 8)
  %ok = icmp eq i32 %r, 127
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @arm_qadd() {
  %r = call i32 @llvm.arm.qadd(i32 2147483647, i32 1)
  %ok = icmp eq i32 %r, 2147483647
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @arm_qadd_twin() { ; bug: assertion in arm_qadd_twin
  %r = call i32 @llvm.arm.qadd(i32 2147483647, i32 1)
  %ok = icmp eq i32 %r, -2147483648
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @pure_instruction(i32 %x) {
  %r = call i32 @llvm.arm.smuad(i32 %x, i32 %x)
  call void @llvm.arm.dmb(i32 15)
  %ok = icmp eq i32 %r, %r
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @pure_instruction_twin(i32 %x) { ; bug: assertion in pure_instruction_twin
  %r = call i32 @llvm.arm.smuad(i32 %x, i32 %x)
  call void @llvm.arm.dmb(i32 15)
  %ok = icmp eq i32 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @load_exclusive() {
  %p = alloca i16, align 4
  %r = call i32 @llvm.arm.ldrex(ptr elementtype(i16) %p)
  ret void
}

define void @load_exclusive_twin() { ; bug: out-of-bounds in load_exclusive_twin
  %p = alloca i16, align 4
  %r = call i32 @llvm.arm.ldrex(ptr elementtype(i32) %p)
  ret void
}

define void @store_exclusive() {
  %p = alloca i8
  store i8 0, ptr %p
  %failed = call i32 @llvm.arm.strex(i32 257, ptr elementtype(i8) %p)
  %r = load i8, ptr %p
  %ok = icmp ule i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @store_exclusive_twin() { ; bug: assertion in store_exclusive_twin
  %p = alloca i8
  store i8 0, ptr %p
  %failed = call i32 @llvm.arm.strex(i32 257, ptr elementtype(i8) %p)
  %r = load i8, ptr %p
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @variadic() {
  %r = call i32 (i32, ...) @first_extra(i32 2, i32 7, i32 8)
  %ok = icmp eq i32 %r, 7
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @variadic_twin() { ; bug: assertion in variadic_twin
  %r = call i32 (i32, ...) @first_extra(i32 2, i32 7, i32 8)
  %ok = icmp eq i32 %r, 8
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @rounding_mode() { ; bug: incomplete in rounding_mode
  call void @llvm.set.rounding(i32 0)
  ret void
}
