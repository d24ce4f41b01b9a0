//! The field specifiers that `binary format` and `binary scan` share.

use crate::format::{take_byte, take_count};
use crate::text::utf8;
use crate::{Error, Result, Value, error};

#[derive(Clone, Copy)]
pub struct Field {
    pub kind: Kind,
    pub count: Count,
    pub unsigned: bool,
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// `a` and `A`.
    Bytes {
        padding: u8,
    },
    /// `b`, `B`, `h` and `H`.
    Digits(Digits),
    Number(Numeric),
    /// `x`.
    Forward,
    /// `X`.
    Back,
    /// `@`.
    Seek,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Count {
    Absent,
    All,
    Given(usize),
}

impl Count {
    /// The number meant, where `*` means `all`.
    #[inline]
    pub fn or_all(self, all: usize) -> usize {
        match self {
            Count::Absent => 1,
            Count::All => all,
            Count::Given(count) => count,
        }
    }
}

/// How binary or hexadecimal digits fill a byte.
#[derive(Clone, Copy)]
pub struct Digits {
    pub bits: usize,
    pub high_first: bool,
}

impl Digits {
    /// The number of bytes that `count` digits need.
    #[inline]
    pub fn bytes(self, count: usize) -> usize {
        count.saturating_mul(self.bits).div_ceil(8)
    }

    /// The byte that holds the digit at `position`, and how far up in it the digit is.
    #[inline]
    pub fn place(self, position: usize) -> (usize, usize) {
        let (byte, shift) = (position * self.bits / 8, position * self.bits % 8);
        (byte, if self.high_first { 8 - self.bits - shift } else { shift })
    }
}

#[derive(Clone, Copy)]
pub struct Numeric {
    /// 1, 2, 4 or 8 bytes.
    pub size: usize,
    pub float: bool,
    pub big_endian: bool,
}

/// Takes the next field from `template`, if there is one.
#[inline]
pub fn take(template: &mut &[u8]) -> Result<Option<Field>> {
    while take_byte(template, b' ') {}
    let Some((&letter, rest)) = template.split_first() else { return Ok(None) };
    let number = |size, float| {
        let native = matches!(letter, b't' | b'n' | b'm' | b'f' | b'd');
        let big_endian =
            if native { cfg!(target_endian = "big") } else { letter.is_ascii_uppercase() };
        Kind::Number(Numeric { size, float, big_endian })
    };
    let kind = match letter {
        b'a' => Kind::Bytes { padding: 0 },
        b'A' => Kind::Bytes { padding: b' ' },
        b'b' | b'B' => Kind::Digits(Digits { bits: 1, high_first: letter == b'B' }),
        b'h' | b'H' => Kind::Digits(Digits { bits: 4, high_first: letter == b'H' }),
        b'c' => number(1, false),
        b's' | b'S' | b't' => number(2, false),
        b'i' | b'I' | b'n' => number(4, false),
        b'w' | b'W' | b'm' => number(8, false),
        b'r' | b'R' | b'f' => number(4, true),
        b'q' | b'Q' | b'd' => number(8, true),
        b'x' => Kind::Forward,
        b'X' => Kind::Back,
        b'@' => Kind::Seek,
        _ => {
            let letter = Value::from_char(utf8::decode(template).0);
            return Err(error!("bad field specifier \"{letter}\""));
        }
    };
    *template = rest;
    let unsigned = take_byte(template, b'u');
    let count = match take_byte(template, b'*') {
        true => Count::All,
        false => take_count(template).map_or(Count::Absent, |count| Count::Given(count as usize)),
    };
    if letter == b'@' && count == Count::Absent {
        return Err(Error::new("missing count for \"@\" field specifier"));
    }
    Ok(Some(Field { kind, count, unsigned }))
}

#[cold]
pub fn missing_argument() -> Error {
    Error::new("not enough arguments for all format specifiers")
}
