//! Characters in UTF-8 text. A character is a `u32`, because surrogates are characters too, and
//! a byte that starts no valid sequence is the character with its own number.

use std::borrow::Cow;

/// The character at the start of `text`, which is not empty, and its length in bytes.
#[inline]
pub fn decode(text: &[u8]) -> (u32, usize) {
    let lead = u32::from(text[0]);
    if lead < 0x80 {
        return (lead, 1);
    }
    let bits = |byte: &u8| u32::from(byte & 0x3f);
    match text {
        [0xc2..=0xdf, a @ 0x80..=0xbf, ..] => ((lead & 0x1f) << 6 | bits(a), 2),
        [0xe0, a @ 0xa0..=0xbf, b @ 0x80..=0xbf, ..]
        | [0xe1..=0xef, a @ 0x80..=0xbf, b @ 0x80..=0xbf, ..] => {
            ((lead & 0xf) << 12 | bits(a) << 6 | bits(b), 3)
        }
        [0xf0, a @ 0x90..=0xbf, b @ 0x80..=0xbf, c @ 0x80..=0xbf, ..]
        | [0xf1..=0xf3, a @ 0x80..=0xbf, b @ 0x80..=0xbf, c @ 0x80..=0xbf, ..]
        | [0xf4, a @ 0x80..=0x8f, b @ 0x80..=0xbf, c @ 0x80..=0xbf, ..] => {
            ((lead & 7) << 18 | bits(a) << 12 | bits(b) << 6 | bits(c), 4)
        }
        _ => (lead, 1),
    }
}

/// The character at the end of `text`, which is not empty, and its length in bytes.
#[inline]
pub fn decode_last(text: &[u8]) -> (u32, usize) {
    let last = text[text.len() - 1];
    if last >= 0x80 {
        for length in 2..=text.len().min(4) {
            let decoded = decode(&text[text.len() - length..]);
            if decoded.1 == length {
                return decoded;
            }
        }
    }
    (last.into(), 1)
}

/// The bytes of a character and their count. A number past Unicode's range gives U+FFFD.
#[inline]
pub fn encode(code: u32) -> ([u8; 4], usize) {
    let six = |shift: u32| 0x80 | (code >> shift & 0x3f) as u8;
    match code {
        0..0x80 => ([code as u8, 0, 0, 0], 1),
        0x80..0x800 => ([0xc0 | (code >> 6) as u8, six(0), 0, 0], 2),
        0x800..0x1_0000 => ([0xe0 | (code >> 12) as u8, six(6), six(0), 0], 3),
        0x1_0000..0x11_0000 => ([0xf0 | (code >> 18) as u8, six(12), six(6), six(0)], 4),
        _ => ([0xef, 0xbf, 0xbd, 0], 3),
    }
}

#[inline]
pub fn push(out: &mut Vec<u8>, code: u32) {
    if code < 0x80 {
        out.push(code as u8);
    } else {
        let (bytes, length) = encode(code);
        out.extend_from_slice(&bytes[..length]);
    }
}

/// Appends each byte as the character with its number.
pub fn push_latin1(out: &mut Vec<u8>, bytes: &[u8]) {
    out.reserve(bytes.len());
    for &byte in bytes {
        push(out, byte.into());
    }
}

/// The characters of some text, from either end.
#[derive(Clone)]
pub struct Codes<'a>(&'a [u8]);

#[inline]
pub fn chars(text: &[u8]) -> Codes<'_> {
    Codes(text)
}

impl<'a> Codes<'a> {
    /// The text not yet visited.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }
}

impl Iterator for Codes<'_> {
    type Item = u32;
    #[inline]
    fn next(&mut self) -> Option<u32> {
        let (code, length) = (!self.0.is_empty()).then(|| decode(self.0))?;
        self.0 = &self.0[length..];
        Some(code)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len().div_ceil(4), Some(self.0.len()))
    }
}

impl DoubleEndedIterator for Codes<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u32> {
        let (code, length) = (!self.0.is_empty()).then(|| decode_last(self.0))?;
        self.0 = &self.0[..self.0.len() - length];
        Some(code)
    }
}

/// How many of the next eight bytes are ASCII before one is not. Near the end it looks at one.
#[inline(always)]
fn ascii_ahead(text: &[u8]) -> usize {
    match text.first_chunk() {
        Some(&bytes) => {
            (u64::from_le_bytes(bytes) & u64::from_le_bytes([0x80; 8])).trailing_zeros() as usize
                / 8
        }
        None => text.first().is_some_and(u8::is_ascii).into(),
    }
}

/// Passes up to `most` characters. Returns how many there were, and their length in bytes.
#[inline]
pub(super) fn advance(text: &[u8], most: usize) -> (usize, usize) {
    let (mut count, mut at) = (0, 0);
    while count < most && at < text.len() {
        let (characters, bytes) = match ascii_ahead(&text[at..]).min(most - count) {
            0 => (1, decode(&text[at..]).1),
            ascii => (ascii, ascii),
        };
        (count, at) = (count + characters, at + bytes);
    }
    (count, at)
}

/// The number of characters, by scanning.
#[inline]
pub fn count(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { advance(text, usize::MAX).0 }
}

/// The byte offset of the character at `index`, by scanning; the length if there is none.
#[inline]
pub fn offset(text: &[u8], index: usize) -> usize {
    advance(text, index).1
}

/// Text as Rust's. A stray byte reads as Latin-1, and a surrogate as U+FFFD.
pub fn to_str(text: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(text) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => chars(text).map(|code| char::from_u32(code).unwrap_or('\u{fffd}')).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_directions_agree_on_broken_text() {
        let text = b"a\xc3\xa9\xff\xe2\x82\xed\xa0\x80\x80\xf0\x9f\x98\x80";
        let expected = [0x61, 0xe9, 0xff, 0xe2, 0x82, 0xd800, 0x80, 0x1f600];
        assert!(chars(text).eq(expected));
        assert!(chars(text).rev().eq(expected.into_iter().rev()));
    }
}
