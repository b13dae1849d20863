//! Number theory on `u128`, with fast paths around 128-bit division.

/// The number whose low `count` bits are set, for any count.
pub fn low_bits(count: u32) -> u128 {
    1u128.checked_shl(count).map_or(u128::MAX, |bit| bit - 1)
}

/// Sets every bit below the highest one that is set.
pub fn smear(bits: u128) -> u128 {
    u128::MAX.checked_shr(bits.leading_zeros()).unwrap_or(0)
}

pub fn quotient(dividend: u128, divisor: u128) -> u128 {
    if divisor.is_power_of_two() {
        dividend >> divisor.trailing_zeros()
    } else if (dividend | divisor) >> 64 == 0 {
        (dividend as u64 / divisor as u64).into()
    } else {
        dividend / divisor
    }
}

/// Modulo 0, a number is itself.
pub fn remainder(dividend: u128, divisor: u128) -> u128 {
    if divisor & divisor.wrapping_sub(1) == 0 {
        dividend & divisor.wrapping_sub(1)
    } else if (dividend | divisor) >> 64 == 0 {
        (dividend as u64 % divisor as u64).into()
    } else {
        dividend % divisor
    }
}

pub fn gcd(mut a: u128, mut b: u128) -> u128 {
    if a == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = (b, remainder(a, b));
    }
    a
}

/// The `k` below `modulus` with `k * divisor ≡ dividend`. The divisor is coprime to the modulus, which is below 2¹²⁷.
pub fn divide_modulo(dividend: u128, divisor: u128, modulus: u128) -> u128 {
    let (mut rest, mut next_rest) = (modulus, remainder(divisor, modulus));
    let (mut inverse, mut next_inverse) = (0i128, 1i128);
    while next_rest != 0 {
        let times = quotient(rest, next_rest);
        (rest, next_rest) = (next_rest, rest - times * next_rest);
        (inverse, next_inverse) = (next_inverse, inverse - times as i128 * next_inverse);
    }
    let inverse = if inverse < 0 { modulus - inverse.unsigned_abs() } else { inverse as u128 };
    multiply_modulo(remainder(dividend, modulus), inverse, modulus)
}

fn multiply_modulo(a: u128, b: u128, modulus: u128) -> u128 {
    if let Some(product) = a.checked_mul(b) {
        return remainder(product, modulus);
    }
    let add = |x: u128, y: u128| if x + y >= modulus { x + y - modulus } else { x + y };
    (0..u128::BITS).rev().fold(0, |sum, bit| add(add(sum, sum), if b >> bit & 1 == 1 { a } else { 0 }))
}

/// The inverse of an odd number modulo 2¹²⁸.
pub fn wrapping_inverse(odd: u128) -> u128 {
    // An odd number is its own inverse on three bits, and each Newton step doubles the bits that are right.
    (0..6).fold(odd, |inverse, _| inverse.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(inverse))))
}
