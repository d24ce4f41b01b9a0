//! Reading the template of `format`. Reading never fails: a fault is raised when printing gets there.

use super::{Size, take_byte, take_count, take_position};
use crate::text::{find_byte, utf8};
use std::ops::Range;

/// Some literal text, and the specifier after it.
#[derive(Clone)]
pub struct Piece {
    pub literal: Range<usize>,
    pub spec: Option<Spec>,
}

/// `%[position$][flags][width][.precision][size]conversion`.
#[derive(Clone, Copy, Default)]
pub struct Spec {
    pub position: Option<u32>,
    pub flags: Flags,
    pub width: Amount,
    /// Without `has_point`, this is read and then ignored.
    pub precision: Amount,
    pub has_point: bool,
    pub size: Size,
    /// Absent if the template ends first.
    pub conversion: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub left: bool,
    pub zeros: bool,
    pub alternate: bool,
    pub plus: bool,
    pub space: bool,
}

impl Flags {
    /// What goes before a signed number.
    #[inline]
    pub fn sign(self, negative: bool) -> &'static [u8] {
        match (negative, self.plus, self.space) {
            (true, _, _) => b"-",
            (_, true, _) => b"+",
            (_, _, true) => b" ",
            _ => b"",
        }
    }
}

#[derive(Clone, Copy)]
pub enum Amount {
    Given(u32),
    /// `*`.
    FromArgument,
}

impl Default for Amount {
    fn default() -> Amount {
        Amount::Given(0)
    }
}

#[inline]
pub fn pieces(template: &[u8]) -> impl Iterator<Item = Piece> {
    let mut rest = template;
    std::iter::from_fn(move || {
        let start = template.len() - rest.len();
        let percent = if *rest.first()? == b'%' { Some(0) } else { find_byte(b'%', rest) };
        let Some(length) = percent else {
            rest = &[];
            return Some(Piece { literal: start..template.len(), spec: None });
        };
        rest = &rest[length + 1..];
        Some(match take_byte(&mut rest, b'%') {
            true => Piece { literal: start..start + length + 1, spec: None },
            false => Piece { literal: start..start + length, spec: Some(take_spec(&mut rest)) },
        })
    })
}

#[inline]
fn take_spec(text: &mut &[u8]) -> Spec {
    let mut spec = Spec::default();
    if text.first().is_some_and(|&byte| byte <= b'9') {
        spec.position = take_position(text);
        while let Some(flag) = text.first() {
            match flag {
                b'-' => spec.flags.left = true,
                b'0' => spec.flags.zeros = true,
                b'#' => spec.flags.alternate = true,
                b'+' => spec.flags.plus = true,
                b' ' => spec.flags.space = true,
                _ => break,
            }
            *text = &text[1..];
        }
        spec.width = take_amount(text);
        spec.has_point = take_byte(text, b'.');
        spec.precision = take_amount(text);
    }
    if take_byte(text, b'h') {
        spec.size = Size::Short;
    } else if take_byte(text, b'l') && take_byte(text, b'l') {
        spec.size = Size::Unlimited;
    }
    let mut codes = utf8::chars(text);
    spec.conversion = codes.next();
    *text = codes.rest();
    spec
}

#[inline]
fn take_amount(text: &mut &[u8]) -> Amount {
    match take_byte(text, b'*') {
        true => Amount::FromArgument,
        false => Amount::Given(take_count(text).unwrap_or(0)),
    }
}
