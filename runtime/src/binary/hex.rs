//! Bytes as pairs of hexadecimal digits.

use crate::text::{build, is_space};
use crate::{Result, Value, budget};

/// The value of each byte as a digit, or 0xff.
pub(super) static DIGIT_VALUES: [u8; 256] = {
    let mut values = [0xff; 256];
    let mut value = 0;
    while value < 16 {
        values[letter(value) as usize] = value;
        values[letter(value).to_ascii_uppercase() as usize] = value;
        value += 1;
    }
    values
};

#[inline(always)]
pub(super) const fn letter(value: u8) -> u8 {
    value + if value < 10 { b'0' } else { b'a' - 10 }
}

pub fn encode(data: &[u8]) -> Result<Value> {
    build::build(|out| {
        build::pad(out, 0, 2 * data.len())?;
        for (pair, byte) in out.as_chunks_mut().0.iter_mut().zip(data) {
            *pair = [letter(byte >> 4), letter(byte & 0xf)];
        }
        Ok(())
    })
}

/// Unless `strict`, white space is skipped. A digit left over at the end is dropped.
pub fn decode(text: &[u8], strict: bool) -> Result<Value> {
    let mut out = budget::with_capacity(text.len() / 2)?;
    let value = |byte: u8| DIGIT_VALUES[usize::from(byte)];
    let pairs = text.as_chunks().0.iter().map(|&[high, low]| (value(high), value(low)));
    out.extend(pairs.take_while(|(high, low)| high | low < 16).map(|(high, low)| high << 4 | low));
    let mut pending = None;
    for (position, &byte) in text.iter().enumerate().skip(2 * out.len()) {
        match value(byte) {
            digit @ 0..16 => match pending.take() {
                Some(high) => out.push(high | digit),
                None => pending = Some(digit << 4),
            },
            _ if !strict && is_space(byte) => {}
            _ => return Err(super::invalid("hexadecimal digit", text, position)),
        }
    }
    Ok(Value::from_bytes(out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_strict_decoding_minds_white_space() {
        assert_eq!(decode(b"616 A 6", false).unwrap(), "aj");
        let message = decode(b"616 A", true).unwrap_err().to_string();
        assert_eq!(message, "invalid hexadecimal digit \" \" at position 3");
    }
}
