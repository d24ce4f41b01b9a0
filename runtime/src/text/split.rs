//! `split` and `join`.

use super::{build, utf8};
use crate::{Result, Value, View, budget};

/// `split`. Without `separators`, it splits at spaces, tabs and line ends.
pub fn split(string: &Value, separators: Option<&Value>) -> Result<Value> {
    match separators {
        Some(set) if set.is_empty() => characters(string),
        Some(set) => at_set(&string.text(), Some(&set.text())),
        None => at_set(&string.text(), None),
    }
}

fn at_set(text: &[u8], separators: Option<&[u8]>) -> Result<Value> {
    match separators {
        _ if text.is_empty() => Ok(Value::EMPTY),
        None => at_bytes(text, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')),
        Some(&[only @ 0..0x80]) if text.len() > 64 => {
            let found = || memchr::memchr_iter(only, text);
            pieces(text, found().count(), found().map(|at| (at, 1)))
        }
        Some(&[only @ 0..0x80]) if text.len() >= 8 => {
            let mut found = positions(only, text);
            let count = found.count_ones() as usize;
            let next = |_| {
                let at = found.trailing_zeros() as usize;
                found &= found - 1;
                (at, 1)
            };
            pieces(text, count, (0..count).map(next))
        }
        Some(&[only @ 0..0x80]) => at_bytes(text, |byte| byte == only),
        Some(set) if set.is_ascii() => {
            let mut members = [false; 256];
            set.iter().for_each(|&byte| members[usize::from(byte)] = true);
            at_bytes(text, |byte| members[usize::from(byte)])
        }
        Some(set) => at_chars(text, set),
    }
}

/// A bit for each place where `byte` is in a text of 8 to 64 bytes.
#[inline]
fn positions(byte: u8, text: &[u8]) -> u64 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    let in_word = |bytes: &[u8; 8]| {
        let others = u64::from_le_bytes(*bytes) ^ u64::from_le_bytes([byte; 8]);
        let equal = !(((others & LOW) + LOW) | others | LOW) >> 7;
        // The product gathers the low bit of each byte in its top byte.
        equal.wrapping_mul(0x0102_0408_1020_4080) >> 56
    };
    let last = text.last_chunk().map_or(0, |bytes| in_word(bytes) << (text.len() - 8));
    let words = text.as_chunks().0.iter().enumerate();
    words.fold(last, |found, (number, bytes)| found | in_word(bytes) << (8 * number))
}

#[inline]
fn at_bytes(text: &[u8], separates: impl Fn(u8) -> bool) -> Result<Value> {
    let count = text.iter().filter(|&&byte| separates(byte)).count();
    let found = text.iter().enumerate().filter(|&(_, &byte)| separates(byte));
    pieces(text, count, found.map(|(at, _)| (at, 1)))
}

fn at_chars(text: &[u8], set: &[u8]) -> Result<Value> {
    let mut set: smallvec::SmallVec<[u32; 8]> = utf8::chars(set).collect();
    set.sort_unstable();
    let mut at = 0;
    let found = std::iter::from_fn(|| {
        while at < text.len() {
            let (code, length) = utf8::decode(&text[at..]);
            at += length;
            if set.binary_search(&code).is_ok() {
                return Some((at - length, length));
            }
        }
        None
    });
    pieces(text, 3, found)
}

/// What lies between `separators`, each an offset and a length. About `expected` of them come.
#[inline]
fn pieces(
    text: &[u8],
    expected: usize,
    separators: impl Iterator<Item = (usize, usize)>,
) -> Result<Value> {
    budget::check_size((expected + 1).saturating_mul(size_of::<Value>()))?;
    let (mut list, mut start) = (Value::list_with_room(expected + 1, |_| ()), 0);
    let items = list.list_mut()?;
    for (at, length) in separators {
        items.push(Value::from_text(&text[start..at]))?;
        start = at + length;
    }
    items.push(Value::from_text(&text[start..]))?;
    Ok(list)
}

fn characters(string: &Value) -> Result<Value> {
    let mut items = budget::with_capacity(super::length(string))?;
    if let Some(text) = string.as_ascii() {
        items.extend(text.iter().map(|&byte| Value::ascii_char(byte)));
    } else if let View::Bytes(bytes) = string.view() {
        items.extend(bytes.iter().map(|&byte| Value::from_char(byte.into())));
    } else {
        let text = string.text();
        let mut rest = &*text;
        while !rest.is_empty() {
            let (first, after) = rest.split_at(utf8::decode(rest).1);
            items.push(Value::from_text(first));
            rest = after;
        }
    }
    Ok(items.into())
}

/// `join`.
pub fn join(items: &[Value], separator: &Value) -> Result<Value> {
    let Some((first, rest)) = items.split_first() else { return Ok(Value::EMPTY) };
    if rest.is_empty() {
        return Ok(first.clone());
    }
    if separator.is_empty() && matches!(first.view(), View::Bytes(_)) {
        return super::cat(items);
    }
    let separator = &*separator.text();
    build::build(|out| {
        build::push_value(out, first)?;
        rest.iter().try_for_each(|item| {
            build::push(out, separator)?;
            build::push_value(out, item)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_separator_keeps_empty_pieces() {
        let long = format!(",{},", "x".repeat(70));
        let split = |text: &str, set: &str| split(&text.into(), Some(&set.into())).unwrap();
        assert_eq!(split(&long, ",").list().unwrap().len(), 3);
        assert_eq!(split("a,,b;", ",;"), "a {} b {}");
        assert_eq!(split("aéèéb", "é"), "a è b");
        assert_eq!(split("aé", ""), "a é");
        assert_eq!(split("", ","), "");
    }

    #[test]
    fn joining_prints_numbers() {
        assert_eq!(join(&[1.into(), "é".into(), 2.5.into()], &", ".into()).unwrap(), "1, é, 2.5");
    }

    #[test]
    fn a_separator_is_found_at_every_place_in_text_of_any_length() {
        for length in 1..70 {
            for at in 0..length {
                let (before, after) = ("-".repeat(at), "-".repeat(length - at - 1));
                let pieces = split(&format!("{before},{after}").into(), Some(&",".into()));
                assert_eq!(pieces.unwrap(), crate::list_of![before, after]);
            }
        }
    }
}
