//! Comparing strings: by code point, without regard to case, and in dictionary order.

use super::{class, utf8};
use crate::{Value, View};
use std::cmp::Ordering;

/// `string compare`: by code point, which is the order of UTF-8 bytes too.
#[inline]
pub fn compare(left: &Value, right: &Value) -> Ordering {
    if let (Some(left), Some(right)) = (left.packed_text(), right.packed_text()) {
        return (left.0.swap_bytes(), left.1).cmp(&(right.0.swap_bytes(), right.1));
    }
    match (left.as_text(), right.as_text()) {
        (Some(left), Some(right)) => left.cmp(right),
        _ => compare_converting(left, right),
    }
}

fn compare_converting(left: &Value, right: &Value) -> Ordering {
    match (left.view(), right.view()) {
        (View::Bytes(left), View::Bytes(right)) => left.cmp(right),
        _ => left.text().cmp(&right.text()),
    }
}

/// `string compare` with its options. `limit` is the most characters to compare.
pub fn compare_with(left: &Value, right: &Value, nocase: bool, limit: Option<usize>) -> Ordering {
    fn start(text: &[u8], limit: Option<usize>) -> &[u8] {
        match limit.and_then(|limit| text.get(..limit)) {
            None => text,
            Some(start) if start.is_ascii() => start,
            Some(start) => &text[..utf8::offset(text, start.len())],
        }
    }
    if !nocase && limit.is_none() {
        return compare(left, right);
    }
    let (left, right) = (left.text(), right.text());
    let (left, right) = (start(&left, limit), start(&right, limit));
    if nocase { compare_nocase(left, right) } else { left.cmp(right) }
}

/// The number of bytes at the start of both that are the same.
#[inline]
pub(crate) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let mut same = 0;
    for (a, b) in left.as_chunks().0.iter().zip(right.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => same += 8,
            difference => return same + difference.trailing_zeros() as usize / 8,
        }
    }
    same + left[same..].iter().zip(&right[same..]).take_while(|(a, b)| a == b).count()
}

/// The order of the lower-case forms.
pub fn compare_nocase(left: &[u8], right: &[u8]) -> Ordering {
    let mut same = common_prefix(left, right);
    let continues = |text: &[u8], at| matches!(text.get(at), Some(0x80..=0xbf));
    while same > 0 && (continues(left, same) || continues(right, same)) {
        same -= 1;
    }
    let (mut left, mut right) = (&left[same..], &right[same..]);
    if let (Some(a @ ..0x80), Some(b @ ..0x80)) = (left.first(), right.first())
        && !a.eq_ignore_ascii_case(b)
    {
        return a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase());
    }
    while let Some(at) =
        left.iter().zip(right).position(|(a, b)| !a.is_ascii() || !a.eq_ignore_ascii_case(b))
    {
        let ((a, a_length), (b, b_length)) =
            (utf8::decode(&left[at..]), utf8::decode(&right[at..]));
        if a != b && class::to_lower(a) != class::to_lower(b) {
            return class::to_lower(a).cmp(&class::to_lower(b));
        }
        (left, right) = (&left[at + a_length..], &right[at + b_length..]);
    }
    left.len().cmp(&right.len())
}

/// `lsort -dictionary`: runs of digits compare as numbers. Case and leading zeros only break ties.
pub fn compare_dictionary(mut left: &[u8], mut right: &[u8]) -> Ordering {
    let mut tie = Ordering::Equal;
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        if a.is_ascii_digit() && b.is_ascii_digit() {
            let ((a_zeros, a), (b_zeros, b)) = (take_number(&mut left), take_number(&mut right));
            let order = a.len().cmp(&b.len()).then_with(|| a.iter().cmp(b));
            if order.is_ne() {
                return order;
            }
            tie = tie.then(a_zeros.cmp(&b_zeros));
        } else if a == b && a.is_ascii() {
            (left, right) = (left_rest, right_rest);
        } else {
            let ((a, a_length), (b, b_length)) = (utf8::decode(left), utf8::decode(right));
            let order = class::to_lower(a).cmp(&class::to_lower(b));
            if order.is_ne() {
                return order;
            }
            let before = |a, b| class::Class::Upper.contains(a) && class::Class::Lower.contains(b);
            tie = tie.then(before(b, a).cmp(&before(a, b)));
            (left, right) = (&left[a_length..], &right[b_length..]);
        }
    }
    left.len().cmp(&right.len()).then(tie)
}

/// Takes a run of digits, and returns the count of its leading zeros and the digits after them.
#[inline]
fn take_number<'a>(text: &mut &'a [u8]) -> (usize, &'a [u8]) {
    let (digits, rest) =
        text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    *text = rest;
    let zeros = digits[..digits.len() - 1].iter().take_while(|&&digit| digit == b'0').count();
    (zeros, &digits[zeros..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dictionary_order_reads_numbers_and_breaks_ties_by_case() {
        let sorted =
            ["a", "a0", "a00", "A9", "a9", "a09", "a9b", "a10", "bigBoy", "bigboy", "É", "é"];
        for pair in sorted.windows(2) {
            let (first, second) = (pair[0].as_bytes(), pair[1].as_bytes());
            assert!(compare_dictionary(first, second).is_lt(), "{pair:?}");
            assert!(compare_dictionary(second, first).is_gt(), "{pair:?}");
        }
    }

    #[test]
    fn a_limit_counts_characters() {
        let (left, right) = (Value::from("Éab"), Value::from("éAc"));
        assert!(compare_with(&left, &right, true, Some(2)).is_eq());
        assert!(compare_with(&left, &right, true, Some(3)).is_lt());
    }
}
