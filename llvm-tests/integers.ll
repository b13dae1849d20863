; laf-llvm: --library
; Integer instructions at odd widths. Each twin differs from its function in one place.

declare void @__laf_assert(i1)

define void @add() {
  %r = add i7 100, 100
  %ok = icmp eq i7 %r, 72
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @add_twin() { ; bug: assertion in add_twin
  %r = add i7 100, 100
  %ok = icmp eq i7 %r, 127
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sub() {
  %r = sub i128 0, 1
  %ok = icmp eq i128 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sub_twin() { ; bug: assertion in sub_twin
  %r = sub i128 0, 1
  %ok = icmp eq i128 %r, 18446744073709551615
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @mul() {
  %r = mul i33 4294967296, 3
  %ok = icmp eq i33 %r, 4294967296
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @mul_twin() { ; bug: assertion in mul_twin
  %r = mul i33 4294967296, 3
  %ok = icmp eq i33 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @udiv() {
  %r = udiv i8 -7, 2
  %ok = icmp eq i8 %r, 124
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @udiv_twin() { ; bug: assertion in udiv_twin
  %r = udiv i8 -7, 2
  %ok = icmp eq i8 %r, -3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sdiv() {
  %r = sdiv i8 -7, 2
  %ok = icmp eq i8 %r, -3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sdiv_twin() { ; bug: assertion in sdiv_twin
  %r = sdiv i8 -7, 2
  %ok = icmp eq i8 %r, -4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @urem() {
  %r = urem i8 -7, 4
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @urem_twin() { ; bug: assertion in urem_twin
  %r = urem i8 -7, 4
  %ok = icmp eq i8 %r, -3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @srem() {
  %r = srem i8 -7, 4
  %ok = icmp eq i8 %r, -3
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @srem_twin() { ; bug: assertion in srem_twin
  %r = srem i8 -7, 4
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @shl() {
  %r = shl i5 7, 3
  %ok = icmp eq i5 %r, 24
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @shl_twin() { ; bug: assertion in shl_twin
  %r = shl i5 7, 3
  %ok = icmp eq i5 %r, 7
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @lshr() {
  %r = lshr i8 -8, 1
  %ok = icmp eq i8 %r, 124
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @lshr_twin() { ; bug: assertion in lshr_twin
  %r = lshr i8 -8, 1
  %ok = icmp eq i8 %r, -4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ashr() {
  %r = ashr i8 -8, 1
  %ok = icmp eq i8 %r, -4
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @ashr_twin() { ; bug: assertion in ashr_twin
  %r = ashr i8 -8, 1
  %ok = icmp eq i8 %r, 124
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bitwise() {
  %a = and i8 12, 10
  %b = or i8 %a, 9
  %r = xor i8 %b, 3
  %ok = icmp eq i8 %r, 10
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @bitwise_twin() { ; bug: assertion in bitwise_twin
  %a = and i8 12, 10
  %b = or i8 %a, 9
  %r = xor i8 %b, 3
  %ok = icmp eq i8 %r, 11
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @trunc() {
  %r = trunc i16 258 to i1
  %ok = icmp eq i1 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @trunc_twin() { ; bug: assertion in trunc_twin
  %r = trunc i16 258 to i1
  %ok = icmp eq i1 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @zext() {
  %r = zext i1 true to i8
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @zext_twin() { ; bug: assertion in zext_twin
  %r = zext i1 true to i8
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sext() {
  %r = sext i1 true to i8
  %ok = icmp eq i8 %r, -1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sext_twin() { ; bug: assertion in sext_twin
  %r = sext i1 true to i8
  %ok = icmp eq i8 %r, 1
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @order_of_bits() {
  %ok = icmp slt i1 true, false
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @order_of_bits_twin() { ; bug: assertion in order_of_bits_twin
  %ok = icmp ult i1 true, false
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @select(i8 %x) {
  %low = icmp ule i8 %x, 5
  %r = select i1 %low, i8 %x, i8 5
  %ok = icmp ult i8 %r, 6
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @select_twin(i8 %x) { ; bug: assertion in select_twin
  %low = icmp ule i8 %x, 5
  %r = select i1 %low, i8 %x, i8 6
  %ok = icmp ult i8 %r, 6
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @divisor(i8 %x) {
  %d = or i8 %x, 1
  %r = urem i8 9, %d
  ret void
}

define void @divisor_twin(i8 %x) { ; bug: division-by-zero in divisor_twin
  %d = or i8 %x, 0
  %r = urem i8 9, %d
  ret void
}

define void @least_remainder() {
  %r = srem i8 -127, -1
  ret void
}

define void @least_remainder_twin() { ; bug: signed-overflow in least_remainder_twin
  %r = srem i8 -128, -1
  ret void
}

define void @shift_amount(i24 %x) {
  %n = urem i24 %x, 24
  %r = lshr i24 1, %n
  ret void
}

define void @shift_amount_twin(i24 %x) { ; bug: invalid-shift in shift_amount_twin
  %n = urem i24 %x, 25
  %r = lshr i24 1, %n
  ret void
}

define void @freeze() {
  %x = freeze i8 poison
  %r = add i8 %x, 1
  ret void
}

define void @freeze_twin() { ; bug: uninitialized in freeze_twin
  %x = bitcast i8 poison to i8
  %r = add i8 %x, 1
  ret void
}

define void @frozen_value() {
  %x = freeze i8 undef
  %ok = icmp eq i8 %x, %x
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @frozen_value_twin() { ; bug: assertion in frozen_value_twin
  %x = freeze i8 undef
  %ok = icmp eq i8 %x, 0
  call void @__laf_assert(i1 %ok)
  ret void
}
