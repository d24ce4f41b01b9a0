//! Changing the case of strings.

use super::{class, utf8};
use crate::Value;
use crate::value::INLINE_BYTES;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
    /// The first character in title case, and the rest in lower case.
    Title,
}

/// `string tolower`.
pub fn to_lower(string: &Value) -> Value {
    to_case(string, Case::Lower)
}

/// The whole string in `case`.
#[inline]
pub fn to_case(string: &Value, case: Case) -> Value {
    let short = match case {
        Case::Lower => string.map_inline_ascii(|bytes| flip_case(bytes, b'A')),
        Case::Upper => string.map_inline_ascii(|bytes| flip_case(bytes, b'a')),
        Case::Title => None,
    };
    short.unwrap_or_else(|| convert(string, case))
}

/// Eight ASCII bytes, with those in the alphabet that starts at `first` in the other case.
#[inline(always)]
fn flip_case(bytes: u64, first: u8) -> u64 {
    let at_least = |byte: u8| bytes + u64::from_ne_bytes([0x80 - byte; 8]);
    bytes ^ (at_least(first) & !at_least(first + 26) & u64::from_ne_bytes([0x80; 8])) >> 2
}

fn convert(string: &Value, case: Case) -> Value {
    let text = string.text();
    if !string.is_ascii() {
        let mut out = Vec::with_capacity(text.len());
        push_in_case(&mut out, &text, case);
        Value::from_text_vec(out)
    } else if text.len() <= INLINE_BYTES {
        let mut short = [0; INLINE_BYTES + 1];
        short[..text.len()].copy_from_slice(&text);
        convert_ascii(&mut short, case);
        Value::from_text(&short[..text.len()])
    } else {
        let mut out = text.to_vec();
        convert_ascii(&mut out, case);
        Value::from_text_vec(out)
    }
}

/// The string with only the characters at `positions` in `case`.
pub fn range_to_case(string: &Value, case: Case, positions: Range<usize>) -> Value {
    let chars = string.chars();
    let (text, start, end) =
        (chars.text(), chars.offset(positions.start), chars.offset(positions.end));
    let mut out = Vec::with_capacity(text.len());
    out.extend_from_slice(&text[..start]);
    push_in_case(&mut out, &text[start..end], case);
    out.extend_from_slice(&text[end..]);
    Value::from_text_vec(out)
}

#[inline(always)]
fn convert_ascii(text: &mut [u8], case: Case) {
    if case == Case::Upper {
        text.make_ascii_uppercase()
    } else {
        text.make_ascii_lowercase()
    }
    if let (Case::Title, Some(first)) = (case, text.first_mut()) {
        first.make_ascii_uppercase();
    }
}

fn push_in_case(out: &mut Vec<u8>, text: &[u8], case: Case) {
    match case {
        Case::Lower => push_mapped(out, text, class::to_lower),
        Case::Upper => push_mapped(out, text, class::to_upper),
        Case::Title => {
            let (first, rest) = text.split_at(utf8::offset(text, 1));
            push_mapped(out, first, class::to_title);
            // Tcl leaves Georgian capitals alone after the first letter.
            push_mapped(out, rest, |code| match code {
                0x1c90..0x1cc0 => code,
                _ => class::to_lower(code),
            });
        }
    }
}

#[inline]
fn push_mapped(out: &mut Vec<u8>, mut text: &[u8], map: impl Fn(u32) -> u32) {
    while let Some(&first) = text.first() {
        if first.is_ascii() {
            out.push(map(first.into()) as u8);
            text = &text[1..];
            continue;
        }
        let (code, length) = utf8::decode(text);
        let (bytes, new_length) = utf8::encode(map(code));
        // As in Tcl, a character stays as it is if its other case would take more bytes.
        let chosen = if new_length <= length { &bytes[..new_length] } else { &text[..length] };
        chosen.iter().for_each(|&byte| out.push(byte));
        text = &text[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn title_case_lowers_the_rest() {
        for (text, title) in [("", ""), ("hELLO", "Hello"), ("ǆÉ", "ǅé")] {
            assert_eq!(to_case(&text.into(), Case::Title), title);
        }
        assert_eq!(range_to_case(&"ééÉÉ".into(), Case::Title, 1..3), "éÉéÉ");
    }

    #[test]
    fn no_character_grows() {
        assert_eq!(to_lower(&"\u{23a}\u{212a}".into()), "\u{23a}k");
    }

    #[test]
    fn short_strings_change_case_as_long_ones_do() {
        let ascii: Vec<u8> = (0..0x80).collect();
        for string in ascii.windows(INLINE_BYTES).chain(ascii.chunks(3)).map(Value::from_text) {
            for case in [Case::Lower, Case::Upper] {
                assert_eq!(to_case(&string, case), convert(&string, case));
            }
        }
    }
}
