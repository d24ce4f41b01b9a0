//! Taking strings apart and putting them together by character position. Byte arrays stay bytes.

use super::{build, utf8};
use crate::{Index, Result, Value, View, budget};
use std::ops::Range;

/// `string length`.
#[inline]
pub fn length(string: &Value) -> usize {
    match string.as_ascii() {
        Some(text) => text.len(),
        None => count_chars(string),
    }
}

fn count_chars(string: &Value) -> usize {
    match string.view() {
        View::Bytes(bytes) => bytes.len(),
        _ => string.chars().len(),
    }
}

/// `string index`.
#[inline]
pub fn index(string: &Value, position: &Value) -> Result<Value> {
    Ok(char_at(string, Index::parse(position)?))
}

/// The character at `position`, or the empty string.
#[inline]
pub fn char_at(string: &Value, position: Index) -> Value {
    match string.as_ascii() {
        Some(text) => {
            position.within(text.len()).map_or(Value::EMPTY, |at| Value::ascii_char(text[at]))
        }
        None => decode_char_at(string, position).unwrap_or_default(),
    }
}

fn decode_char_at(string: &Value, position: Index) -> Option<Value> {
    if let View::Bytes(bytes) = string.view() {
        return Some(Value::from_char(bytes[position.within(bytes.len())?].into()));
    }
    let chars = string.chars();
    chars.get(match position {
        Index::Start(at) => usize::try_from(at).ok()?,
        Index::End(_) => position.within(chars.len())?,
    })
}

/// `string range`.
#[inline]
pub fn range(string: &Value, first: &Value, last: &Value) -> Result<Value> {
    let (first, last) = (Index::parse(first)?, Index::parse(last)?);
    Ok(substring(string, Index::range(first, last, length(string))))
}

/// The characters at `positions`, which are within the string.
#[inline]
pub fn substring(string: &Value, positions: Range<usize>) -> Value {
    if let Some(text) = string.as_ascii() {
        return part(string, text, positions);
    }
    if let View::Bytes(bytes) = string.view() {
        return Value::from_byte_slice(&bytes[positions]);
    }
    Value::from_text(string.chars().slice(positions))
}

/// Some bytes of `text`, which is the text of `string`. The whole is shared, not copied.
#[inline]
pub(super) fn part(string: &Value, text: &[u8], offsets: Range<usize>) -> Value {
    if offsets.len() == text.len() { string.clone() } else { Value::from_text(&text[offsets]) }
}

/// `string replace`.
pub fn replace(string: &Value, first: Index, last: Index, new: &Value) -> Result<Value> {
    let length = length(string);
    let (start, end) = (first.resolve(length), last.resolve(length));
    if end < 0 || start >= length as i64 || end < start {
        return Ok(string.clone());
    }
    splice(string, Index::range(first, last, length), new)
}

/// `string insert`.
pub fn insert(string: &Value, position: Index, new: &Value) -> Result<Value> {
    let length = length(string);
    let at = position.resolve(length + 1).clamp(0, length as i64) as usize;
    splice(string, at..at, new)
}

fn splice(string: &Value, positions: Range<usize>, new: &Value) -> Result<Value> {
    if let View::Bytes(bytes) = string.view()
        && (matches!(new.view(), View::Bytes(_)) || new.is_ascii())
    {
        let new = new.bytes();
        budget::check_size(bytes.len() - positions.len() + new.len())?;
        return Ok(Value::from_bytes(
            [&bytes[..positions.start], &new, &bytes[positions.end..]].concat(),
        ));
    }
    let chars = string.chars();
    let offsets = chars.offset(positions.start)..chars.offset(positions.end);
    let (old, new) = (chars.text(), new.text());
    budget::check_size(old.len() - offsets.len() + new.len())?;
    Ok(Value::from_pieces(&[&old[..offsets.start], &new, &old[offsets.end..]]))
}

/// `string repeat`.
pub fn repeat(string: &Value, count: i64) -> Result<Value> {
    let count = usize::try_from(count).unwrap_or(0);
    let repeated = |unit: &[u8]| {
        let size = unit.len().saturating_mul(count);
        if size > budget::MAX_VALUE_BYTES {
            let limit = budget::MAX_VALUE_BYTES;
            let error = crate::error!("result exceeds max size for a Tcl value ({limit} bytes)");
            return Err(error.with_code("TCL MEMORY"));
        }
        budget::check_size(size)?;
        Ok(if size == 0 { Vec::new() } else { unit.repeat(count) })
    };
    match string.view() {
        _ if count == 1 => Ok(string.clone()),
        View::Bytes(bytes) => repeated(bytes).map(Value::from_bytes),
        View::Text(text) if count <= 8 && text.len() <= 8192 => {
            Ok(Value::from_pieces(&[text; 8][..count]))
        }
        _ => repeated(&string.text()).map(Value::from_text_vec),
    }
}

/// `string reverse`.
pub fn reverse(string: &Value) -> Value {
    let reversed = |bytes: &[u8]| bytes.iter().rev().copied().collect::<Vec<u8>>();
    if let View::Bytes(bytes) = string.view() {
        return Value::from_bytes(reversed(bytes));
    }
    let text = string.text();
    let mut out = reversed(&text);
    if !string.is_ascii() {
        let (text, mut at) = (&*text, 0);
        while let Some(ascii) = text[at..].iter().position(|byte| !byte.is_ascii()) {
            let length = utf8::decode(&text[at + ascii..]).1;
            at += ascii + length;
            out[text.len() - at..][..length].reverse();
        }
    }
    Value::from_text_vec(out)
}

/// `string cat`.
pub fn cat(parts: &[Value]) -> Result<Value> {
    if parts.len() > 1 && parts.iter().all(|part| part.as_text().is_some()) {
        return build::short(parts).map_or_else(|| build::joined(parts), Ok);
    }
    let mut joined = Value::EMPTY;
    parts.iter().try_for_each(|part| joined.append(part))?;
    Ok(joined)
}

/// `string bytelength`, which counts Tcl's own two-byte form of a null.
pub fn byte_length(string: &Value) -> usize {
    let text = string.text();
    text.len()
        + memchr::memchr(0, &text).map_or(0, |at| memchr::memchr_iter(0, &text[at..]).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters() {
        let string = Value::from("aé€😀z");
        assert_eq!(length(&string), 5);
        assert_eq!(index(&string, &"end-1".into()).unwrap(), "😀");
        assert_eq!(range(&string, &(-1).into(), &2.into()).unwrap(), "aé€");
        assert_eq!(reverse(&string), "z😀€éa");
        assert_eq!(insert(&string, Index::End(-1), &"-".into()).unwrap(), "aé€😀-z");
    }

    #[test]
    fn slicing_bytes_makes_no_text() {
        let bytes = Value::from_bytes(vec![1, 0xfe, 0xff]);
        let tail = range(&bytes, &1.into(), &"end".into()).unwrap();
        assert!(matches!(tail.view(), View::Bytes([0xfe, 0xff])));
        assert_eq!(index(&bytes, &2.into()).unwrap(), "ÿ");
        assert!(!bytes.has_text());
    }

    #[test]
    fn replacing_nothing_inserts_nothing() {
        let replaced = |first, last| {
            replace(&"abc".into(), Index::Start(first), Index::Start(last), &"X".into()).unwrap()
        };
        assert_eq!([replaced(2, 1), replaced(3, 9), replaced(-5, 0)], ["abc", "abc", "Xbc"]);
    }
}
