//! Text on the heap, with what is remembered about it: its hash, and where its characters are.

use super::{build, utf8};
use crate::budget::Buffer;
use crate::value::TextRef;
use crate::{Result, Value};
use std::cell::{Cell, OnceCell};
use std::ops::Range;

/// The index marks every this many characters.
const STRIDE: usize = 16;

/// Text this short is scanned, not indexed.
const SHORT: usize = 40;

pub(crate) struct Text {
    bytes: Buffer<u8>,
    index: OnceCell<Box<CharIndex>>,
    /// Zero until computed.
    hash: Cell<u32>,
    ascii: Cell<Option<bool>>,
    /// The number of characters in short text. Zero until counted.
    count: Cell<u8>,
}

#[derive(Default)]
struct CharIndex {
    count: usize,
    /// The offsets of characters 0, `STRIDE`, 2 × `STRIDE` and so on.
    marks: Vec<u32>,
}

impl CharIndex {
    /// Brings the index up to date with text that has grown from the length `at`.
    fn extend(&mut self, text: &[u8], mut at: usize) {
        if matches!(text.get(at), Some(0x80..=0xbf)) {
            // These bytes can complete a sequence that began before the last mark, so go back two.
            self.marks.truncate(self.marks.len().saturating_sub(1));
            at = self.marks.pop().unwrap_or(0) as usize;
            self.count = self.marks.len() * STRIDE;
        }
        if text.len() - at > SHORT && simdutf8::basic::from_utf8(&text[at..]).is_ok() {
            return self.extend_valid(text, at);
        }
        while at < text.len() {
            if self.count.is_multiple_of(STRIDE) {
                self.marks.push(at as u32);
            }
            let (count, length) = utf8::advance(&text[at..], STRIDE - self.count % STRIDE);
            (at, self.count) = (at + length, self.count + count);
        }
    }

    /// In valid UTF-8 every byte but a continuation starts a character, so none is decoded.
    fn extend_valid(&mut self, text: &[u8], mut at: usize) {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let (words, rest) = text[at..].as_chunks();
        let mut last = [0x80; 8];
        last[..rest.len()].copy_from_slice(rest);
        let mut count = self.count;
        self.marks.reserve((text.len() - at) / STRIDE + 1);
        for &word in words.iter().chain([&last]) {
            let word = u64::from_le_bytes(word);
            // Each byte has the number of characters that start in the word up to there.
            let started = ((!word >> 7 | word >> 6) & ONES).wrapping_mul(ONES);
            let (total, before_mark) = ((started >> 56) as usize, count.wrapping_neg() % STRIDE);
            if total > before_mark {
                let passed = (started + ONES * (0x7f - before_mark as u64)) & ONES << 7;
                self.marks.push(at as u32 + passed.trailing_zeros() / 8);
            }
            (at, count) = (at + 8, count + total);
        }
        self.count = count;
    }
}

impl From<Vec<u8>> for Text {
    #[inline]
    fn from(bytes: Vec<u8>) -> Text {
        let bytes = bytes.into();
        let (index, hash, ascii, count) = Default::default();
        Text { bytes, index, hash, ascii, count }
    }
}

impl Text {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    /// Appends to new text, for which there is room and of which nothing is known yet.
    #[inline(always)]
    pub fn fill(&mut self, more: &[u8]) {
        debug_assert!(self.capacity() - self.bytes.len() >= more.len());
        build::extend(self.bytes.shrinking(), more);
    }

    /// Empties it. Says whether it is then as new, which it is not if it has an index.
    #[inline(always)]
    pub fn clear(&mut self) -> bool {
        self.bytes.shrinking().clear();
        (self.hash, self.ascii, self.count) = Default::default();
        self.index.get().is_none()
    }

    #[inline(always)]
    pub fn known_ascii_length(&self) -> Option<usize> {
        self.ascii.get()?.then_some(self.bytes.len())
    }

    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        self.ascii.get().unwrap_or_else(|| self.scan_for_ascii())
    }

    #[inline(never)]
    fn scan_for_ascii(&self) -> bool {
        let ascii = self.bytes.is_ascii();
        self.ascii.set(Some(ascii));
        ascii
    }

    #[inline(always)]
    pub fn known_ascii_at(&self, position: usize) -> Option<u8> {
        if self.ascii.get()? {
            return self.bytes.get(position).copied();
        }
        // Up to the first byte that is not ASCII, the bytes of a block are its characters.
        let start = *self.index.get()?.marks.get(position / STRIDE)? as usize;
        let block: &[u8; STRIDE] = self.bytes.get(start..)?.first_chunk()?;
        let high_bits = u128::from_le_bytes(*block) & u128::from_le_bytes([0x80; STRIDE]);
        (high_bits.trailing_zeros() as usize / 8 > position % STRIDE)
            .then(|| block[position % STRIDE])
    }

    pub fn hash(&self) -> u32 {
        if self.hash.get() == 0 {
            self.hash.set(crate::map::hash_bytes(&self.bytes) as u32);
        }
        self.hash.get()
    }

    #[inline]
    pub fn push(&mut self, more: &[u8]) -> Result<()> {
        let bytes = self.bytes.with_room(more.len())?;
        match more {
            [byte] => bytes.push(*byte),
            _ => build::extend(bytes, more),
        }
        self.hash.set(0);
        self.count.set(0);
        if self.ascii.get() == Some(true) {
            self.ascii.set(Some(more.is_ascii()));
        }
        if let Some(index) = self.index.get_mut() {
            index.extend(&self.bytes, self.bytes.len() - more.len());
        }
        Ok(())
    }

    #[inline]
    pub fn chars(&self) -> Chars<'_> {
        let layout = if self.is_ascii() {
            Layout::Ascii
        } else if self.bytes.len() <= SHORT {
            if self.count.get() == 0 {
                self.count.set(utf8::count(&self.bytes) as u8);
            }
            Layout::Short { count: self.count.get().into() }
        } else {
            Layout::Indexed(self.index.get_or_init(|| {
                let mut index = Box::<CharIndex>::default();
                index.extend(&self.bytes, 0);
                index
            }))
        };
        Chars { text: self.bytes().into(), layout }
    }
}

/// A string with access by character position in constant time.
#[derive(Clone, Copy)]
pub struct Chars<'a> {
    text: TextRef<'a>,
    layout: Layout<'a>,
}

#[derive(Clone, Copy)]
enum Layout<'a> {
    Ascii,
    Short { count: usize },
    Indexed(&'a CharIndex),
}

impl<'a> Chars<'a> {
    #[inline]
    pub(crate) fn short(text: TextRef<'a>, ascii: bool) -> Self {
        let layout =
            if ascii { Layout::Ascii } else { Layout::Short { count: utf8::count(&text) } };
        Chars { text, layout }
    }

    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    #[inline]
    pub fn is_ascii(&self) -> bool {
        matches!(self.layout, Layout::Ascii)
    }

    /// The number of characters.
    #[inline]
    pub fn len(&self) -> usize {
        match self.layout {
            Layout::Ascii => self.text.len(),
            Layout::Short { count } => count,
            Layout::Indexed(index) => index.count,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// The byte offset of the character at `position`; the length in bytes if there is none.
    #[inline]
    pub fn offset(&self, position: usize) -> usize {
        let text = self.text();
        match self.layout {
            Layout::Ascii => position.min(text.len()),
            Layout::Short { count } if position >= count => text.len(),
            Layout::Short { .. } => utf8::offset(text, position),
            Layout::Indexed(index) => {
                let (block, within) = (position / STRIDE, position % STRIDE);
                let Some(&start) = index.marks.get(block) else { return text.len() };
                if index.marks.get(block + 1) == Some(&(start + STRIDE as u32)) {
                    return start as usize + within;
                }
                start as usize + utf8::offset(&text[start as usize..], within)
            }
        }
    }

    /// The position of the character that starts at byte `offset`.
    #[inline]
    pub fn position(&self, offset: usize) -> usize {
        match self.layout {
            Layout::Ascii => offset,
            Layout::Short { .. } => utf8::count(&self.text[..offset]),
            Layout::Indexed(index) => {
                let block = index.marks.partition_point(|&mark| mark as usize <= offset) - 1;
                block * STRIDE + utf8::count(&self.text[index.marks[block] as usize..offset])
            }
        }
    }

    /// The character at `position`, as a string.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Value> {
        let rest = &self.text[self.offset(position)..];
        Some(match *rest.first()? {
            byte @ 0..0x80 => Value::ascii_char(byte),
            _ => Value::from_text(&rest[..utf8::decode(rest).1]),
        })
    }

    /// The text of these characters. The range does not run backwards; it may run past the end.
    #[inline]
    pub fn slice(&self, positions: Range<usize>) -> &[u8] {
        &self.text[self.offset(positions.start)..self.offset(positions.end)]
    }
}

#[cfg(test)]
mod tests {
    use crate::Value;

    #[test]
    fn long_pieces_are_indexed_as_decoding_finds_them() {
        let pieces = ["aé€😀".repeat(9), "ж".repeat(33), "a".repeat(47), "世".repeat(21)];
        let pieces = pieces.iter().map(String::as_bytes).chain([&b"\xe2\x82"[..], b"\xacb"]);
        let mut value = Value::EMPTY;
        for piece in pieces.cycle().take(60) {
            value.append(&Value::from_text(piece)).unwrap();
            let chars = value.chars();
            assert_eq!(chars.len(), super::utf8::count(chars.text()));
            for position in 0..=chars.len() {
                assert_eq!(chars.offset(position), super::utf8::offset(chars.text(), position));
            }
        }
    }

    #[test]
    fn the_index_follows_appends() {
        let (mut value, mut expected) = (Value::EMPTY, Vec::new());
        for round in 0..200 {
            let letter = if round % 23 == 0 { '€' } else { 'a' };
            value.append(&letter.into()).unwrap();
            expected.push(letter);
            let chars = value.chars();
            assert_eq!(chars.len(), expected.len());
            for (position, &letter) in expected.iter().enumerate() {
                assert_eq!(chars.get(position), Some(letter.into()));
                assert_eq!(chars.position(chars.offset(position)), position);
            }
            assert_eq!(chars.get(expected.len()), None);
        }
    }
}
