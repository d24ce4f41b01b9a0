//! From bytes to text.

use super::iso2022::Shift;
use super::{Encoding, Scheme};
use crate::text::utf8;

/// An encoding and its shift state. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Decoder {
    encoding: Encoding,
    shift: Shift,
}

/// What some bytes start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A character, and its length in bytes.
    Char(u32, usize),
    /// Bytes that stand for no character.
    Skip(usize),
    /// Too few bytes to tell.
    Incomplete,
}

/// How much was converted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub bytes: usize,
    pub chars: usize,
}

impl Decoder {
    pub fn new(encoding: Encoding) -> Decoder {
        Decoder { encoding, shift: Shift::default() }
    }

    /// Reads the start of `bytes`. Given `at_end`, only no bytes at all are incomplete.
    #[inline]
    pub fn step(&mut self, bytes: &[u8], at_end: bool) -> Step {
        let Some(&first) = bytes.first() else { return Step::Incomplete };
        let step = match self.encoding.scheme {
            Scheme::Latin1 | Scheme::Binary => Step::Char(first.into(), 1),
            Scheme::Utf8 => step_utf8(bytes),
            Scheme::Utf16 { big_endian } => step_utf16(bytes, big_endian, at_end),
            Scheme::Table(table) => table.step(bytes, at_end),
            Scheme::Iso2022(variant) => self.shift.step(variant, bytes, at_end),
        };
        if at_end && step == Step::Incomplete { Step::Char(first.into(), 1) } else { step }
    }

    /// Appends the text of up to `limit` characters, stopping before an incomplete one.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        at_end: bool,
        limit: usize,
        out: &mut Vec<u8>,
    ) -> Progress {
        let mut done = Progress::default();
        let bounded = &bytes[..bytes.len().min(limit)];
        if self.encoding.extends_ascii() && bounded.is_ascii() {
            done = Progress { bytes: bounded.len(), chars: bounded.len() };
        } else if self.encoding.is_utf8() {
            let valid = bounded.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            done = Progress { bytes: valid.len(), chars: valid.chars().count() };
        }
        out.extend_from_slice(&bytes[..done.bytes]);
        while done.chars < limit {
            match self.step(&bytes[done.bytes..], at_end) {
                Step::Char(code, length) => {
                    utf8::push(out, code);
                    done.bytes += length;
                    done.chars += 1;
                }
                Step::Skip(length) => done.bytes += length,
                Step::Incomplete => break,
            }
        }
        done
    }
}

#[inline]
fn step_utf8(bytes: &[u8]) -> Step {
    let (code, length) = utf8::decode(bytes);
    if length > 1 || code < 0xc0 {
        return Step::Char(code, length);
    }
    match bytes {
        // Tcl's own spelling of NUL.
        [0xc0, 0x80, ..] => Step::Char(0, 2),
        [0xc0..=0xf4] | [0xe0..=0xf4, 0x80..=0xbf] | [0xf0..=0xf4, 0x80..=0xbf, 0x80..=0xbf] => {
            Step::Incomplete
        }
        _ => Step::Char(code, 1),
    }
}

fn step_utf16(bytes: &[u8], big_endian: bool, at_end: bool) -> Step {
    let unit = |at: usize| {
        let pair = *bytes.get(at..)?.first_chunk()?;
        Some(u32::from(if big_endian {
            u16::from_be_bytes(pair)
        } else {
            u16::from_le_bytes(pair)
        }))
    };
    match (unit(0), unit(2)) {
        (None, _) if at_end => Step::Skip(1),
        (None, _) => Step::Incomplete,
        (Some(high @ 0xd800..0xdc00), Some(low @ 0xdc00..0xe000)) => {
            Step::Char(0x1_0000 + ((high & 0x3ff) << 10 | low & 0x3ff), 4)
        }
        (Some(0xd800..0xdc00), None) if !at_end => Step::Incomplete,
        (Some(code), _) => Step::Char(code, 2),
    }
}
