; laf-llvm: --library
; Integers of more than 128 bits can be moved, masked, shifted by constants and compared for equality.

declare void @__laf_assert(i1)

define void @across_limbs() {
  %wide = zext i16 u0x1234 to i200
  %up = shl i200 %wide, 120
  %down = lshr i200 %up, 124
  %r = trunc i200 %down to i16
  %ok = icmp eq i16 %r, u0x0123
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @across_limbs_twin() { ; bug: assertion in across_limbs_twin
  %wide = zext i16 u0x1234 to i200
  %up = shl i200 %wide, 120
  %down = lshr i200 %up, 124
  %r = trunc i200 %down to i16
  %ok = icmp eq i16 %r, u0x0023
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sign() {
  %up = shl i200 128, 192
  %r = ashr i200 %up, 196
  %ok = icmp eq i200 %r, -8
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @sign_twin() { ; bug: assertion in sign_twin
  %up = shl i200 128, 192
  %r = ashr i200 %up, 196
  %ok = icmp eq i200 %r, 8
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @extension() {
  %r = sext i128 -2 to i264
  %ok = icmp eq i264 %r, -2
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @extension_twin() { ; bug: assertion in extension_twin
  %r = sext i128 -2 to i264
  %ok = icmp eq i264 %r, 340282366920938463463374607431768211454
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @masks() {
  %a = and i136 -1, -256
  %b = or i136 %a, 15
  %r = xor i136 %b, -1
  %ok = icmp ne i136 %r, 0
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @masks_twin() { ; bug: assertion in masks_twin
  %a = and i136 -1, -256
  %b = or i136 %a, 15
  %r = xor i136 %b, -1
  %ok = icmp ne i136 %r, 240
  call void @__laf_assert(i1 %ok)
  ret void
}

define void @product() {
  %r = mul i128 2, 3
  ret void
}

define void @product_twin() { ; bug: incomplete in product_twin
  %r = mul i136 2, 3
  ret void
}
