//! Tcl's classes of characters, and its one-to-one case mappings.

use unicode_general_category::GeneralCategory::{self, *};
use unicode_general_category::get_general_category;

/// A class that `string is` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Alnum,
    Alpha,
    Ascii,
    Control,
    Digit,
    Graph,
    Lower,
    Print,
    Punct,
    Space,
    Upper,
    Word,
    Xdigit,
}

/// For each byte, a bit for each class that it is in. Bytes past ASCII are in none.
static ASCII_CLASSES: [u16; 256] = {
    let mut table = [0; 256];
    let mut byte = 0_u8;
    while byte < 0x80 {
        let symbol = matches!(byte, b'$' | b'+' | b'<'..=b'>' | b'^' | b'`' | b'|' | b'~');
        table[byte as usize] = Class::Alnum.bit(byte.is_ascii_alphanumeric())
            | Class::Alpha.bit(byte.is_ascii_alphabetic())
            | Class::Ascii.bit(true)
            | Class::Control.bit(byte.is_ascii_control())
            | Class::Digit.bit(byte.is_ascii_digit())
            | Class::Graph.bit(byte.is_ascii_graphic())
            | Class::Lower.bit(byte.is_ascii_lowercase())
            | Class::Print.bit(!byte.is_ascii_control())
            | Class::Punct.bit(byte.is_ascii_punctuation() && !symbol)
            | Class::Space.bit(super::is_space(byte))
            | Class::Upper.bit(byte.is_ascii_uppercase())
            | Class::Word.bit(byte.is_ascii_alphanumeric() || byte == b'_')
            | Class::Xdigit.bit(byte.is_ascii_hexdigit());
        byte += 1;
    }
    table
};

impl Class {
    #[inline(always)]
    const fn bit(self, member: bool) -> u16 {
        (member as u16) << self as u16
    }

    #[inline]
    pub fn contains(self, code: u32) -> bool {
        if code < 0x80 { self.contains_ascii(code as u8) } else { self.look_up(code) }
    }

    /// Whether `byte` is an ASCII character in the class.
    #[inline(always)]
    pub fn contains_ascii(self, byte: u8) -> bool {
        ASCII_CLASSES[usize::from(byte)] & self.bit(true) != 0
    }

    /// Whether every byte is an ASCII member. It reads them all, so it suits short text.
    #[inline(always)]
    pub fn has_all_ascii(self, text: &[u8]) -> bool {
        text.iter().fold(self.bit(true), |all, &byte| all & ASCII_CLASSES[usize::from(byte)]) != 0
    }

    /// The number of ASCII members at the start of `text`.
    #[inline]
    pub fn ascii_run(self, text: &[u8]) -> usize {
        let all_members = |bytes: &&[u8; 8]| self.has_all_ascii(*bytes);
        let whole = 8 * text.as_chunks().0.iter().take_while(all_members).count();
        whole + text[whole..].iter().take_while(|&&byte| self.contains_ascii(byte)).count()
    }

    fn look_up(self, code: u32) -> bool {
        let category = category(code);
        let letter = matches!(
            category,
            UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
        );
        let separator = matches!(category, SpaceSeparator | LineSeparator | ParagraphSeparator);
        let control = matches!(category, Control | Format | PrivateUse);
        let printable = !control && !matches!(category, Surrogate | Unassigned);
        match self {
            Class::Ascii | Class::Xdigit => false,
            Class::Alnum => letter || category == DecimalNumber,
            Class::Alpha => letter,
            Class::Control => control,
            Class::Digit => category == DecimalNumber,
            Class::Graph => printable && !separator,
            Class::Lower => category == LowercaseLetter,
            Class::Print => printable,
            Class::Punct => matches!(
                category,
                ConnectorPunctuation
                    | DashPunctuation
                    | OpenPunctuation
                    | ClosePunctuation
                    | InitialPunctuation
                    | FinalPunctuation
                    | OtherPunctuation
            ),
            Class::Space => separator || matches!(code, 0x85 | 0x180e | 0x200b | 0x2060 | 0xfeff),
            Class::Upper => category == UppercaseLetter,
            Class::Word => letter || matches!(category, DecimalNumber | ConnectorPunctuation),
        }
    }
}

#[inline]
fn category(code: u32) -> GeneralCategory {
    char::from_u32(code).map_or(Surrogate, get_general_category)
}

#[inline]
pub fn to_lower(code: u32) -> u32 {
    if code < 0x80 { (code as u8).to_ascii_lowercase().into() } else { look_up_lower(code) }
}

#[inline]
pub fn to_upper(code: u32) -> u32 {
    if code < 0x80 { (code as u8).to_ascii_uppercase().into() } else { look_up_upper(code) }
}

pub fn to_title(code: u32) -> u32 {
    match code {
        // Digraphs come in threes: upper, title, lower.
        0x1c4..=0x1cc => code - (code - 0x1c4) % 3 + 1,
        0x1f1..=0x1f3 => 0x1f2,
        // Georgian has capitals, but does not start words with them.
        0x10d0..=0x10ff => code,
        _ => to_upper(code),
    }
}

// The category is a direct lookup, and spares most characters the search for a mapping.
fn look_up_lower(code: u32) -> u32 {
    if code <= 0xff {
        return if matches!(code, 0xc0..=0xd6 | 0xd8..=0xde) { code + 0x20 } else { code };
    }
    if !matches!(category(code), UppercaseLetter | TitlecaseLetter | LetterNumber | OtherSymbol) {
        return code;
    }
    char::from_u32(code).and_then(|letter| letter.to_lowercase().next()).map_or(code, u32::from)
}

fn look_up_upper(code: u32) -> u32 {
    match code {
        0xe0..=0xf6 | 0xf8..=0xfe => code - 0x20,
        // Greek with a subscript iota, whose full mapping is two letters.
        0x1f80..=0x1faf => code | 8,
        0x1fb3 | 0x1fc3 | 0x1ff3 => code + 9,
        _ if matches!(category(code), UppercaseLetter | OtherLetter | Unassigned) => code,
        _ => char::from_u32(code)
            .map(char::to_uppercase)
            .filter(|mapping| mapping.len() == 1)
            .and_then(|mut mapping| mapping.next())
            .map_or(code, u32::from),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_mappings_are_one_to_one() {
        let cases = [
            [0xdf, 0xdf, 0xdf, 0xdf],
            [0x130, 0x69, 0x130, 0x130],
            [0x1c6, 0x1c6, 0x1c4, 0x1c5],
            [0x1f80, 0x1f80, 0x1f88, 0x1f88],
            [0x10d0, 0x10d0, 0x1c90, 0x10d0],
            [0x24b6, 0x24d0, 0x24b6, 0x24b6],
            [0xd800, 0xd800, 0xd800, 0xd800],
        ];
        for [code, lower, upper, title] in cases {
            assert_eq!([to_lower(code), to_upper(code), to_title(code)], [lower, upper, title]);
        }
    }

    #[test]
    fn the_ascii_table_agrees_with_the_categories() {
        use Class::*;
        for class in [Alnum, Alpha, Control, Digit, Graph, Lower, Print, Punct, Upper, Word] {
            assert!((0..0x80).all(|code| class.contains(code) == class.look_up(code)), "{class:?}");
        }
    }
}
