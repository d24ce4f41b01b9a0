//! Base64, with Tcl's line wrapping and its tolerance of stray characters.

use super::{bad_line_length, join_sextets, push_sextets};
use crate::text::build;
use crate::{Result, Value, budget};

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The value of each byte as a digit, or 0xff.
static VALUES: [u8; 256] = {
    let mut values = [0xff; 256];
    let mut value = 0;
    while value < ALPHABET.len() {
        values[ALPHABET[value] as usize] = value as u8;
        value += 1;
    }
    values
};

/// Puts `wrap` between lines of `line_length` characters, unless that is zero.
pub fn encode(data: &[u8], line_length: i32, wrap: &[u8]) -> Result<Value> {
    let line_length = usize::try_from(line_length).map_err(|_| bad_line_length())?;
    let size = data.len().div_ceil(3) * 4;
    let plain = build::build(|out| {
        budget::reserve(out, size)?;
        push_sextets(out, data, ALPHABET);
        out.resize(size, b'=');
        Ok(())
    })?;
    if line_length == 0 || size <= line_length {
        return Ok(plain);
    }
    let mut out = budget::with_capacity((size / line_length).saturating_mul(wrap.len()) + size)?;
    for line in plain.text().chunks(line_length) {
        if !out.is_empty() {
            out.extend_from_slice(wrap);
        }
        out.extend_from_slice(line);
    }
    Ok(Value::from_text_vec(out))
}

/// Padding ends the data. Unless `strict`, other characters outside the alphabet are skipped.
pub fn decode(text: &[u8], strict: bool) -> Result<Value> {
    let invalid = |position| Err(super::invalid("base64 character", text, position));
    let mut out = budget::with_capacity(text.len() / 4 * 3 + 3)?;
    let (mut group, mut filled, mut at) = ([0; 4], 0, 0);
    while let Some(&byte) = text.get(at) {
        if filled == 0
            && let Some(letters) = text[at..].first_chunk::<4>()
            && let values = letters.map(|letter| VALUES[usize::from(letter)])
            && values[0] | values[1] | values[2] | values[3] < 64
        {
            out.extend_from_slice(&join_sextets(values));
            at += 4;
            continue;
        }
        match VALUES[usize::from(byte)] {
            value @ 0..64 => (group[filled], filled) = (value, filled + 1),
            _ if byte == b'=' && (!strict || filled > 1) => break,
            _ if strict => return invalid(at),
            _ => {}
        }
        if filled == 4 {
            out.extend_from_slice(&join_sextets(group));
            filled = 0;
        }
        at += 1;
    }
    if strict && filled == 1 {
        return invalid(at - 1);
    }
    if strict && !b"=="[..(4 - filled) % 4].starts_with(&text[at..]) {
        return invalid(at + 3 - filled);
    }
    out.extend_from_slice(&join_sextets(group)[..filled.saturating_sub(1)]);
    Ok(Value::from_bytes(out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_text_of_every_length_decodes() {
        for length in 0..20 {
            let data: Vec<u8> = (0..length).map(|byte| 255 - byte * 13).collect();
            let text = encode(&data, 5, b"\n").unwrap();
            assert_eq!(*decode(&text.text(), false).unwrap().bytes(), *data);
        }
        assert_eq!(encode(b"abcd", 3, b"|").unwrap(), "YWJ|jZA|==");
    }

    #[test]
    fn strict_decoding_places_bad_padding() {
        for (text, position) in [("Y", 0), ("a==", 1), ("YQ=Q", 3), ("YQ===", 3), ("YWJj=", 4)] {
            let message = decode(text.as_bytes(), true).unwrap_err().to_string();
            assert!(message.ends_with(&format!("position {position}")), "{text}: {message}");
        }
    }
}
