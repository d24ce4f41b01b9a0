//! `format` and `scan`: the two directions of C's conversion specifiers.

mod float;
mod print;
mod scan;
mod scan_spec;
mod spec;

pub use print::format;
pub use scan::Scanned;

use crate::Error;

/// Whether the specifiers so far have said which argument they mean, as `%2$s` does.
#[derive(Clone, Copy, Default)]
struct Numbering(Option<bool>);

impl Numbering {
    /// Notes one more specifier, which must agree with the earlier ones.
    #[inline]
    fn note(&mut self, numbered: bool) -> crate::Result<()> {
        if self.0.replace(numbered) == Some(!numbered) {
            let message = "cannot mix \"%\" and \"%n$\" conversion specifiers";
            return Err(fault(message, "MIXEDSPECTYPES"));
        }
        Ok(())
    }
}

#[cold]
fn fault(message: &str, detail: &str) -> Error {
    Error::new(message).with_detail("TCL FORMAT", detail)
}

#[cold]
fn position_out_of_range() -> Error {
    fault("\"%n$\" argument index out of range", "INDEXRANGE")
}

/// Takes the digits at the start of `text`, if there are any. A large number saturates.
#[inline]
pub(crate) fn take_count(text: &mut &[u8]) -> Option<u32> {
    let mut count = None;
    while let [digit @ b'0'..=b'9', rest @ ..] = *text {
        count =
            Some(count.unwrap_or(0_u32).saturating_mul(10).saturating_add((digit - b'0').into()));
        *text = rest;
    }
    count
}

/// Takes `byte` from the start of `text`, if it is there.
#[inline]
pub(crate) fn take_byte(text: &mut &[u8], byte: u8) -> bool {
    let found = text.first() == Some(&byte);
    if found {
        *text = &text[1..];
    }
    found
}

/// Takes the `2$` of `%2$s`.
#[inline]
fn take_position(text: &mut &[u8]) -> Option<u32> {
    let mut rest = *text;
    let position = take_count(&mut rest).filter(|_| take_byte(&mut rest, b'$'))?;
    *text = rest;
    Some(position)
}

/// The size modifier of an integer conversion.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Size {
    /// `h`: 16 bits.
    Short,
    #[default]
    Wide,
    /// `ll`: as many bits as it takes.
    Unlimited,
}
