//! The work of the `binary` command: packing values into bytes, unpacking them, and text encodings.

pub mod base64;
mod field;
pub mod hex;
mod pack;
mod unpack;
pub mod uuencode;

pub use pack::pack;
pub use unpack::unpack;

use crate::{Error, Value, error};

/// The error for the character at `position`, which has no place in an encoding.
#[cold]
fn invalid(what: &str, text: &[u8], position: usize) -> Error {
    let letter = Value::from_char(crate::text::utf8::decode(&text[position..]).0);
    error!("invalid {what} \"{letter}\" at position {position}")
        .with_code("TCL BINARY DECODE INVALID")
}

#[cold]
fn bad_line_length() -> Error {
    Error::new("line length out of range").with_code("TCL BINARY ENCODE LINE_LENGTH")
}

/// Appends a character of `alphabet` for each six bits of `data`, without padding.
fn push_sextets(out: &mut Vec<u8>, data: &[u8], alphabet: &[u8; 64]) {
    let spell = |[a, b, c]: [u8; 3]| {
        let bits = u32::from_be_bytes([0, a, b, c]) as usize;
        let letter = |shift: u32| alphabet[bits >> shift & 0x3f];
        [letter(18), letter(12), letter(6), letter(0)]
    };
    let (groups, rest) = data.as_chunks();
    let start = out.len();
    out.resize(start + 4 * groups.len(), 0);
    for (letters, &group) in out[start..].as_chunks_mut().0.iter_mut().zip(groups) {
        *letters = spell(group);
    }
    match *rest {
        [a] => out.extend_from_slice(&spell([a, 0, 0])[..2]),
        [a, b] => out.extend_from_slice(&spell([a, b, 0])[..3]),
        _ => {}
    }
}

/// The three bytes that four values of six bits make.
#[inline]
fn join_sextets(sextets: [u8; 4]) -> [u8; 3] {
    let bits = sextets.iter().fold(0, |bits, &sextet| bits << 6 | u32::from(sextet & 0x3f));
    let [_, bytes @ ..] = bits.to_be_bytes();
    bytes
}
