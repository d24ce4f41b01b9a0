//! Reading a script file however an editor saved it. Data channels guess none of this.

use super::Encoding;
use crate::Result;
use std::borrow::Cow;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const CONTROL_Z: u8 = 0x1a;

/// The text of a script file: decoded, without a byte-order mark or anything from a Ctrl-Z on, and
/// with `\n` ending each line. Valid UTF-8 is changed in place and never copied.
///
/// Unless `stated` gives the encoding, a byte-order mark does. Without one, a file that is valid
/// UTF-8 is that, and any other is in `system`; UTF-8 reads a stray byte as Latin-1.
pub fn decode(mut bytes: Vec<u8>, stated: Option<Encoding>, system: Encoding) -> Result<Vec<u8>> {
    let marked = || match bytes.as_slice() {
        [0xff, 0xfe, ..] => Some(Encoding::UTF16_LE),
        [0xfe, 0xff, ..] => Some(Encoding::UTF16_BE),
        _ => bytes.starts_with(BYTE_ORDER_MARK).then_some(Encoding::UTF8),
    };
    let known = stated.or_else(marked);
    // What follows a Ctrl-Z is often an archive, which must not sway the guess.
    let bytewise = known.is_none_or(Encoding::extends_ascii);
    if bytewise {
        cut_at_control_z(&mut bytes);
    }
    let is_utf8 = known.is_none() && Encoding::UTF8.passes_through(&bytes);
    if !is_utf8 && let Cow::Owned(text) = known.unwrap_or(system).decode(&bytes)? {
        bytes = text;
    }
    if !bytewise {
        cut_at_control_z(&mut bytes);
    }
    if bytes.starts_with(BYTE_ORDER_MARK) {
        bytes.drain(..BYTE_ORDER_MARK.len());
    }
    unify_line_ends(&mut bytes);
    Ok(bytes)
}

fn cut_at_control_z(bytes: &mut Vec<u8>) {
    if let Some(end) = memchr::memchr(CONTROL_Z, bytes) {
        bytes.truncate(end);
    }
}

/// Replaces each `\r\n`, and each other `\r`, with `\n`.
pub fn unify_line_ends(text: &mut Vec<u8>) {
    let Some(first) = memchr::memchr(b'\r', text) else { return };
    let (mut from, mut to) = (first, first);
    while from < text.len() {
        from += if text.get(from + 1) == Some(&b'\n') { 2 } else { 1 };
        text[to] = b'\n';
        let length = memchr::memchr(b'\r', &text[from..]).unwrap_or(text.len() - from);
        text.copy_within(from..from + length, to + 1);
        from += length;
        to += length + 1;
    }
    text.truncate(to);
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCRIPT: &str = "set a \\\n  é\nputs $a\n";

    fn read(bytes: impl Into<Vec<u8>>) -> String {
        String::from_utf8(decode(bytes.into(), None, Encoding::UTF8).unwrap()).unwrap()
    }

    #[test]
    fn a_utf8_mark_is_dropped() {
        assert_eq!(read(format!("\u{feff}{SCRIPT}")), SCRIPT);
    }

    #[test]
    fn windows_and_mac_line_ends_become_newlines() {
        assert_eq!(read(SCRIPT.replace('\n', "\r\n")), SCRIPT);
        assert_eq!(read(SCRIPT.replace('\n', "\r")), SCRIPT);
    }

    #[test]
    fn control_z_ends_the_script() {
        assert_eq!(read([SCRIPT.as_bytes(), b"\x1a\xff\xfe junk"].concat()), SCRIPT);
    }

    #[test]
    fn utf16_is_known_by_its_mark() {
        // U+011A has a Ctrl-Z among its bytes.
        let saved = format!("\u{feff}Ě{}\u{1a}junk", SCRIPT.replace('\n', "\r\n"));
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
            assert_eq!(read(bytes), format!("Ě{SCRIPT}"));
        }
    }

    #[test]
    fn latin1_bytes_are_their_characters() {
        assert_eq!(read(SCRIPT.chars().map(|letter| letter as u8).collect::<Vec<_>>()), SCRIPT);
    }

    #[test]
    fn the_locale_matters_only_to_what_is_not_utf8() {
        let system = Encoding::find("koi8-r").unwrap();
        assert_eq!(decode("é".into(), None, system).unwrap(), "é".as_bytes());
        assert_eq!(decode(vec![0xf1], None, system).unwrap(), "Я".as_bytes());
    }

    #[test]
    fn a_stated_encoding_overrides_the_guess() {
        let text = decode("é".into(), Some(Encoding::LATIN1), Encoding::UTF8).unwrap();
        assert_eq!(text, "Ã©".as_bytes());
    }

    #[test]
    fn utf8_is_not_copied() {
        let bytes = SCRIPT.as_bytes().to_vec();
        let address = bytes.as_ptr();
        let text = decode(bytes, None, Encoding::UTF8).unwrap();
        assert_eq!(text.as_ptr(), address);
    }
}
