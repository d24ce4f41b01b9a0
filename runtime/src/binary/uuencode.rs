//! The body of a uuencoded file: lines that each start with the number of bytes in them.

use super::{bad_line_length, join_sextets, push_sextets};
use crate::text::{build, is_space};
use crate::{Error, Result, Value, budget};

const ALPHABET: &[u8; 64] = b"`!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_";

/// Ends each line, of at most `line_length` characters, with `wrap`.
pub fn encode(data: &[u8], line_length: i32, wrap: &[u8]) -> Result<Value> {
    if !(5..=85).contains(&line_length) {
        return Err(bad_line_length());
    }
    if !wrap.iter().take_while(|&&byte| byte != b'\n').all(|&byte| byte != b' ' && is_space(byte)) {
        let error = Error::new("invalid wrapchar; will defeat decoding");
        return Err(error.with_code("TCL BINARY ENCODE WRAPCHAR"));
    }
    let lines = data.chunks((line_length as usize - 1) / 4 * 3);
    let mut out =
        budget::with_capacity(lines.len().saturating_mul(line_length as usize + wrap.len()))?;
    for line in lines {
        out.push(ALPHABET[line.len()]);
        push_sextets(&mut out, line, ALPHABET);
        build::push(&mut out, wrap)?;
    }
    Ok(Value::from_text_vec(out))
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    strict: bool,
}

impl Reader<'_> {
    /// The value of the next character of the alphabet, if the text has one.
    #[inline]
    fn sextet(&mut self, in_line: bool) -> Result<Option<u8>> {
        while let Some(&byte) = self.text.get(self.at) {
            self.at += 1;
            match byte {
                b' '..=b'`' => return Ok(Some((byte - b' ') & 0x3f)),
                b'\n' if self.strict && in_line => return Err(short()),
                _ if !self.strict && (in_line || is_space(byte)) => {}
                _ => return Err(self.invalid()),
            }
        }
        Ok(None)
    }

    /// Passes the end of a line, or stops at the start of the next.
    fn end_line(&mut self) -> Result<()> {
        while let Some(&byte) = self.text.get(self.at).filter(|byte| !matches!(byte, b' '..=b'`')) {
            self.at += 1;
            if byte == b'\n' {
                break;
            }
            if self.strict || !is_space(byte) {
                return Err(self.invalid());
            }
        }
        Ok(())
    }

    fn invalid(&self) -> Error {
        super::invalid("uuencode character", self.text, self.at - 1)
    }
}

#[cold]
fn short() -> Error {
    Error::new("short uuencode data").with_code("TCL BINARY DECODE SHORT")
}

/// Unless `strict`, characters outside the alphabet are skipped, and the text may stop early.
pub fn decode(text: &[u8], strict: bool) -> Result<Value> {
    // What tclsh reads for a character that the last group lacks.
    const MISSING: u8 = 0x20;
    let mut out = budget::with_capacity(text.len() / 4 * 3 + 3)?;
    let mut reader = Reader { text, at: 0, strict };
    while let Some(count) = reader.sextet(false)? {
        let mut left = usize::from(count);
        if left == 0 {
            reader.at += text[reader.at..].iter().take_while(|&&byte| byte != b'\n').count();
        }
        let whole = text[reader.at..].get(..left / 3 * 4).unwrap_or_default();
        if whole.iter().fold(0, |most, byte| byte.wrapping_sub(b' ').max(most)) <= 64
            && reader.at + whole.len() < text.len()
        {
            let groups = whole.as_chunks::<4>().0;
            out.extend(groups.iter().flat_map(|group| join_sextets(group.map(|byte| byte - b' '))));
            (reader.at, left) = (reader.at + whole.len(), left - 3 * groups.len());
        }
        while left > 0 {
            let mut group = [MISSING; 4];
            match text[reader.at..].first_chunk() {
                Some(bytes) if bytes.iter().all(|byte| matches!(byte, b' '..=b'`')) => {
                    group = bytes.map(|byte| (byte - b' ') & 0x3f);
                    reader.at += 4;
                }
                _ => {
                    for sextet in &mut group {
                        *sextet = reader.sextet(true)?.unwrap_or(MISSING);
                    }
                }
            }
            out.extend_from_slice(&join_sextets(group));
            out.truncate(out.len() - 3 + left.min(3));
            left = left.saturating_sub(3);
            if reader.at == text.len() {
                break;
            }
        }
        if strict && left > 0 {
            return Err(short());
        }
        reader.end_line()?;
    }
    Ok(Value::from_bytes(out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_hold_whole_groups() {
        let text = encode(b"abcdefghijklmn", 10, b"\n").unwrap();
        assert_eq!(text, "&86)C9&5F\n&9VAI:FML\n\";6X\n");
        assert_eq!(decode(&text.text(), false).unwrap(), "abcdefghijklmn");
    }

    #[test]
    fn only_strict_decoding_minds_a_short_line() {
        assert_eq!(decode(b"&86)C", false).unwrap(), "abc");
        assert_eq!(decode(b"&86)C", true).unwrap_err().value, "short uuencode data");
    }
}
