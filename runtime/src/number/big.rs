//! The costly operations on big integers, split into pieces between which a limit can stop them.
//! Each piece, and so every operation on numbers of ordinary size, is one call of the library.

use crate::{Result, budget};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Zero};

/// The largest product of two operands' bits that is one piece: about a millisecond's work.
const PIECE: u64 = if cfg!(test) { 1 << 17 } else { 1 << 33 };

/// The most decimal digits that are one piece.
const PIECE_DIGITS: usize = if cfg!(test) { 20 } else { 4000 };

fn is_one_piece(left_bits: u64, right_bits: u64) -> bool {
    left_bits.saturating_mul(right_bits) <= PIECE
}

/// The parts above and below a bit.
fn split(number: &BigUint, bit: u64) -> (BigUint, BigUint) {
    let high = number >> bit;
    let low = number - (&high << bit);
    (high, low)
}

fn product(left: &BigUint, right: &BigUint) -> Result<BigUint> {
    if is_one_piece(left.bits(), right.bits()) {
        return Ok(left * right);
    }
    budget::poll()?;
    let (long, short) = if left.bits() < right.bits() { (right, left) } else { (left, right) };
    let half = long.bits() / 2;
    let (long_high, long_low) = split(long, half);
    if short.bits() <= half {
        return Ok((product(&long_high, short)? << half) + product(&long_low, short)?);
    }
    // Karatsuba's three products.
    let (short_high, short_low) = split(short, half);
    let (high, low) = (product(&long_high, &short_high)?, product(&long_low, &short_low)?);
    let middle = product(&(long_high + long_low), &(short_high + short_low))? - &high - &low;
    Ok((((high << half) + middle) << half) + low)
}

fn quotient(dividend: &BigUint, divisor: &BigUint) -> Result<(BigUint, BigUint)> {
    let length = dividend.bits().saturating_sub(divisor.bits());
    if length <= 128 || is_one_piece(length, divisor.bits()) {
        return Ok(dividend.div_rem(divisor));
    }
    budget::poll()?;
    if divisor.bits() > length + 128 {
        // The divisor's low bits can change so short a quotient by one at most.
        let ignored = divisor.bits() - length - 64;
        let (mut guess, _) = quotient(&(dividend >> ignored), &(divisor >> ignored))?;
        let mut taken = product(&guess, divisor)?;
        while taken > *dividend {
            (guess, taken) = (guess - 1_u8, taken - divisor);
        }
        return Ok((guess, dividend - taken));
    }
    let half = length / 2;
    let (high, low) = split(dividend, half);
    let (upper, carried) = quotient(&high, divisor)?;
    let (lower, remainder) = quotient(&((carried << half) + low), divisor)?;
    Ok(((upper << half) + lower, remainder))
}

fn raised(base: &BigUint, exponent: u32) -> Result<BigUint> {
    let bits = base.bits().saturating_mul(exponent.into());
    if exponent < 2 || is_one_piece(bits, bits) {
        return Ok(base.pow(exponent));
    }
    let root = raised(base, exponent / 2)?;
    let square = product(&root, &root)?;
    if exponent.is_odd() { product(&square, base) } else { Ok(square) }
}

pub fn multiply(left: &BigInt, right: &BigInt) -> Result<BigInt> {
    let magnitude = product(left.magnitude(), right.magnitude())?;
    Ok(BigInt::from_biguint(left.sign() * right.sign(), magnitude))
}

/// The quotient rounded down, and the remainder. The divisor is not zero.
pub fn divide(dividend: &BigInt, divisor: &BigInt) -> Result<(BigInt, BigInt)> {
    let (whole, rest) = quotient(dividend.magnitude(), divisor.magnitude())?;
    let whole = BigInt::from_biguint(dividend.sign() * divisor.sign(), whole);
    let rest = BigInt::from_biguint(dividend.sign(), rest);
    let is_rounded_up = !rest.is_zero() && rest.sign() != divisor.sign();
    Ok(if is_rounded_up { (whole - 1, rest + divisor) } else { (whole, rest) })
}

pub fn power(base: &BigInt, exponent: u32) -> Result<BigInt> {
    let sign = if exponent.is_odd() { base.sign() } else { Sign::Plus };
    Ok(BigInt::from_biguint(sign, raised(base.magnitude(), exponent)?))
}

/// Rounded down.
pub fn square_root(number: &BigUint) -> Result<BigUint> {
    if is_one_piece(number.bits(), number.bits()) {
        return Ok(number.sqrt());
    }
    // From the root of the upper half, one of Newton's steps lands at most one too high.
    let shift = number.bits() / 4 - 2;
    let guess = (square_root(&(number >> (2 * shift)))? + BigUint::one()) << shift;
    let mut root = (quotient(number, &guess)?.0 + guess) >> 1;
    while product(&root, &root)? > *number {
        root -= 1_u8;
    }
    Ok(root)
}

/// The decimal digits.
pub fn decimal(number: &BigUint) -> Result<String> {
    // Three digits for ten bits is slightly too few, so the upper half is never zero.
    let half = (number.bits() * 3 / 20) as usize;
    if 2 * half <= PIECE_DIGITS {
        return Ok(number.to_string());
    }
    let (high, low) = quotient(number, &raised(&10_u8.into(), half as u32)?)?;
    let (high, low) = (decimal(&high)?, decimal(&low)?);
    Ok([high, "0".repeat(half - low.len()), low].concat())
}

/// Reads digits that are valid in the radix.
pub fn parse(digits: &[u8], radix: u32) -> Result<BigUint> {
    if radix != 10 || digits.len() <= PIECE_DIGITS {
        return Ok(BigUint::parse_bytes(digits, radix).unwrap_or_default());
    }
    budget::poll()?;
    let (high, low) = digits.split_at(digits.len() / 2);
    let scale = raised(&radix.into(), low.len() as u32)?;
    Ok(product(&parse(high, radix)?, &scale)? + parse(low, radix)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// Rich in runs of zeros and of ones, which carries and estimates get wrong.
    fn number() -> impl Strategy<Value = BigInt> {
        let digit = prop_oneof![Just(0), Just(u32::MAX), any::<u32>()];
        (any::<bool>(), prop::collection::vec(digit, 0..90)).prop_map(|(negative, digits)| {
            BigInt::new(if negative { Sign::Minus } else { Sign::Plus }, digits)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn pieces_add_up_to_the_librarys_answers(a in number(), b in number(), n in 0_u32..6) {
            prop_assert_eq!(multiply(&a, &b).unwrap(), &a * &b);
            prop_assert_eq!(power(&a, n).unwrap(), a.pow(n));
            if !b.is_zero() {
                prop_assert_eq!(divide(&a, &b).unwrap(), a.div_mod_floor(&b));
                prop_assert_eq!(divide(&(&a * &b - 1), &b).unwrap(), (&a * &b - 1_u8).div_mod_floor(&b));
            }
            let a = a.magnitude();
            prop_assert_eq!(square_root(a).unwrap(), a.sqrt());
            prop_assert_eq!(&square_root(&(a * a + a + a)).unwrap(), a);
            prop_assert_eq!(decimal(a).unwrap(), a.to_string());
            prop_assert_eq!(&parse(a.to_string().as_bytes(), 10).unwrap(), a);
        }
    }
}
