//! The `%f`, `%e` and `%g` conversions, correctly rounded.

use super::print::Field;
use crate::Result;
use crate::text::build::{pad, push};
use std::io::Write;

/// No double has a nonzero digit further than this from the point, or from its first digit.
const EXACT_DIGITS: usize = 1100;

const POWERS_OF_TEN: [u128; 23] = {
    let mut powers = [1; 23];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

pub(super) fn print(out: &mut Vec<u8>, field: &Field, letter: u8, double: f64) -> Result<()> {
    let (start, flags, magnitude) = (out.len(), field.flags, double.abs());
    push(out, flags.sign(double.is_sign_negative()))?;
    let (body, precision) = (out.len(), field.precision.unwrap_or(6));
    match letter.to_ascii_lowercase() {
        _ if magnitude.is_infinite() => push(out, b"inf")?,
        b'f' => fixed(out, magnitude, precision, flags.alternate)?,
        b'e' => {
            let exponent = mantissa(out, magnitude, precision, flags.alternate)?;
            push_exponent(out, exponent)?;
        }
        _ => general(out, magnitude, precision.max(1), flags.alternate)?,
    }
    if letter.is_ascii_uppercase() {
        out[body..].make_ascii_uppercase();
    }
    let (end, room) = (out.len(), field.width.saturating_sub(out.len() - start));
    pad(out, b' ', room)?;
    if room > 0 && !flags.left {
        let (at, fill) =
            if flags.zeros && magnitude.is_finite() { (body, b'0') } else { (start, b' ') };
        out.copy_within(at..end, at + room);
        out[at..at + room].fill(fill);
    }
    Ok(())
}

/// `magnitude` × 10^`decimals`, rounded half to even, if 128 bits are enough to work it out.
#[inline]
fn scaled(magnitude: f64, decimals: usize) -> Option<u64> {
    let bits = magnitude.to_bits();
    if bits == 0 {
        return Some(0);
    }
    let shift = 1075_u64.checked_sub(bits >> 52).filter(|shift| (1..128).contains(shift))?;
    let exact = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * POWERS_OF_TEN.get(decimals)?;
    let odd = exact >> shift & 1;
    ((exact + (1 << (shift - 1)) - 1 + odd) >> shift).try_into().ok()
}

/// Prints `scaled` ÷ 10^`decimals`.
#[inline]
fn push_scaled(out: &mut Vec<u8>, scaled: u64, decimals: usize, point: bool) -> Result<()> {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(scaled).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    push(out, if whole.is_empty() { b"0" } else { whole })?;
    if decimals > 0 || point {
        push(out, b".")?;
    }
    pad(out, b'0', decimals - fraction.len())?;
    push(out, fraction)
}

/// Completes digits that were printed to at most `EXACT_DIGITS` decimals.
fn finish(out: &mut Vec<u8>, decimals: usize, point: bool) -> Result<()> {
    if decimals == 0 && point {
        push(out, b".")?;
    }
    pad(out, b'0', decimals.saturating_sub(EXACT_DIGITS))
}

fn fixed(out: &mut Vec<u8>, magnitude: f64, decimals: usize, point: bool) -> Result<()> {
    if let Some(scaled) = scaled(magnitude, decimals) {
        return push_scaled(out, scaled, decimals, point);
    }
    write!(out, "{magnitude:.*}", decimals.min(EXACT_DIGITS)).expect("a vector takes any write");
    finish(out, decimals, point)
}

/// The first `decimals + 1` digits as an integer, and the power of ten of the first.
#[inline]
fn leading_digits(magnitude: f64, decimals: usize) -> Option<(u64, i32)> {
    if magnitude == 0.0 {
        return Some((0, 0));
    }
    // The binary exponent times log10(2) is the decimal exponent, or one less.
    let estimate = (((magnitude.to_bits() >> 52) as i32 - 1023) * 78913) >> 18;
    let limit = *POWERS_OF_TEN.get(decimals + 1)?;
    let attempt = |exponent: i32| {
        Some((scaled(magnitude, decimals.checked_add_signed(-exponent as isize)?)?, exponent))
    };
    let first = attempt(estimate)?;
    if u128::from(first.0) < limit { Some(first) } else { attempt(estimate + 1) }
}

/// Prints the part of scientific notation before the `e`, and returns the exponent.
fn mantissa(out: &mut Vec<u8>, magnitude: f64, decimals: usize, point: bool) -> Result<i32> {
    if let Some((digits, exponent)) = leading_digits(magnitude, decimals) {
        return push_scaled(out, digits, decimals, point).map(|()| exponent);
    }
    write!(out, "{magnitude:.*e}", decimals.min(EXACT_DIGITS)).expect("a vector takes any write");
    let mark = out.iter().rposition(|&byte| byte == b'e').expect("an exponent was just written");
    let exponent = crate::number::canonical_int(&out[mark + 1..]).unwrap_or(0) as i32;
    out.truncate(mark);
    finish(out, decimals, point).map(|()| exponent)
}

fn push_exponent(out: &mut Vec<u8>, exponent: i32) -> Result<()> {
    push(out, if exponent < 0 { b"e-" } else { b"e+" })?;
    pad(out, b'0', usize::from(exponent.abs() < 10))?;
    push(out, itoa::Buffer::new().format(exponent.abs()).as_bytes())
}

fn general(out: &mut Vec<u8>, magnitude: f64, digits: usize, alternate: bool) -> Result<()> {
    let (start, digits) = (out.len(), if alternate { digits } else { digits.min(EXACT_DIGITS) });
    let exponent = match leading_digits(magnitude, digits - 1) {
        Some((_, exponent)) => exponent,
        None => mantissa(out, magnitude, digits - 1, true)?,
    };
    out.truncate(start);
    let decimals = (digits - 1).checked_add_signed(-exponent as isize).filter(|_| exponent >= -4);
    match decimals {
        Some(decimals) => fixed(out, magnitude, decimals, true)?,
        None => mantissa(out, magnitude, digits - 1, true).map(drop)?,
    }
    if !alternate {
        while out.pop_if(|byte| *byte == b'0').is_some() {}
        out.pop_if(|byte| *byte == b'.');
    }
    if decimals.is_none() { push_exponent(out, exponent) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn floats_print_as_in_c() {
        let cases = [
            ("%.0f", 2.5, "2"),
            ("%#.0e", 1.0, "1.e+00"),
            ("%+08.2f", -0.0, "-0000.00"),
            ("%-07.2f", 5.0, "5.00   "),
            ("%06E", f64::NEG_INFINITY, "  -INF"),
            ("%g", 999999.5, "1e+06"),
            ("%g", 100000.0, "100000"),
            ("%G", 1e-300, "1E-300"),
            ("%#g", 0.0, "0.00000"),
        ];
        for (template, double, text) in cases {
            assert_eq!(crate::format::format(&template.into(), &[double.into()]).unwrap(), text);
        }
    }

    #[test]
    fn a_huge_precision_is_filled_with_zeros() {
        let text = crate::format::format(&"%.70000f".into(), &[0.5.into()]).unwrap();
        assert_eq!(text.text().len(), 70002);
    }

    proptest! {
        #[test]
        fn integer_arithmetic_rounds_like_the_standard_library(
            units in 0_u64..1 << 53, short: bool, power in -90..20, decimals in 0_usize..24,
        ) {
            let magnitude = (if short { units >> 43 } else { units }) as f64 * 2_f64.powi(power);
            let mut out = Vec::new();
            fixed(&mut out, magnitude, decimals, false).unwrap();
            out.push(b' ');
            let exponent = mantissa(&mut out, magnitude, decimals, false).unwrap();
            let printed = format!("{}e{exponent}", String::from_utf8(out).unwrap());
            prop_assert_eq!(printed, format!("{magnitude:.decimals$} {magnitude:.decimals$e}"));
        }
    }
}
