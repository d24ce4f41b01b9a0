//! `string is`.

use super::class::Class;
use super::{is_space, utf8};
use crate::choice::Choices;
use crate::list::{Elements, Kind};
use crate::{Number, Value, number};

/// What a string can be tested for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Every(Class),
    /// A boolean, with this truth if one is given.
    Boolean(Option<bool>),
    Double,
    /// An integer whose magnitude has at most this many bits.
    Integer(u64),
    List,
    Dict,
}

impl Test {
    /// The classes of `string is`.
    pub const NAMES: Choices<Test> = Choices::new(
        "class",
        &[
            ("alnum", Test::Every(Class::Alnum)),
            ("alpha", Test::Every(Class::Alpha)),
            ("ascii", Test::Every(Class::Ascii)),
            ("control", Test::Every(Class::Control)),
            ("boolean", Test::Boolean(None)),
            ("digit", Test::Every(Class::Digit)),
            ("double", Test::Double),
            ("entier", Test::Integer(u64::MAX)),
            ("false", Test::Boolean(Some(false))),
            ("graph", Test::Every(Class::Graph)),
            ("integer", Test::Integer(32)),
            ("list", Test::List),
            ("lower", Test::Every(Class::Lower)),
            ("print", Test::Every(Class::Print)),
            ("punct", Test::Every(Class::Punct)),
            ("space", Test::Every(Class::Space)),
            ("true", Test::Boolean(Some(true))),
            ("upper", Test::Every(Class::Upper)),
            ("wideinteger", Test::Integer(64)),
            ("wordchar", Test::Every(Class::Word)),
            ("xdigit", Test::Every(Class::Xdigit)),
        ],
    )
    .with_later(&[("dict", Test::Dict)]);
    /// Whether `string` passes. Unless `strict`, the empty string passes every test.
    #[inline(always)]
    pub fn passes(self, string: &Value, strict: bool) -> bool {
        match (self, string.inline_text()) {
            (Test::Every(class), Some(text @ [_, ..])) if string.is_inline_ascii() => {
                text.iter().all(|&byte| class.contains_ascii(byte))
            }
            _ => self.passes_any(string, strict),
        }
    }

    fn passes_any(self, string: &Value, strict: bool) -> bool {
        match self {
            Test::List => crate::list::length(string).is_ok(),
            Test::Dict => string.dict().is_ok(),
            _ if string.is_empty() => !strict,
            Test::Every(Class::Ascii) => string.is_ascii(),
            Test::Every(class) => first_outside(class, &string.text()).is_none(),
            Test::Boolean(wanted) => {
                let truth = match &*string.text() {
                    b"0" => Some(false),
                    b"1" => Some(true),
                    word => number::boolean_word(word),
                };
                truth.is_some() && (wanted.is_none() || truth == wanted)
            }
            Test::Double => string.quick_number().is_some() || string.number().is_some(),
            Test::Integer(bits) => integer_bits(string).is_some_and(|needed| needed <= bits),
        }
    }

    /// The position at which `string`, which does not pass, goes wrong. It is -1 if the fault is
    /// in the whole: a number too large, or a key without a value.
    pub fn fail_index(self, string: &Value) -> i64 {
        let text = &*string.text();
        let position = match self {
            _ if text.is_empty() => Some(0),
            Test::Every(class) => first_outside(class, text).map(|at| utf8::count(&text[..at])),
            Test::Boolean(_) => Some(0),
            Test::Double => Some(number_length(text, false)),
            Test::Integer(_) => Some(number_length(text, true)).filter(|&end| end < text.len()),
            Test::List | Test::Dict => {
                let mut elements = Elements::new(text, Kind::List);
                let failed = elements.any(|element| element.is_err());
                failed.then(|| utf8::count(&text[..elements.offset()]))
            }
        };
        position.map_or(-1, |position| position as i64)
    }
}

/// The size of the magnitude of the integer that `string` spells.
#[inline]
fn integer_bits(string: &Value) -> Option<u64> {
    let bits = |int: i64| u64::from(64 - int.unsigned_abs().leading_zeros());
    if let Some(number) = string.quick_number() {
        return number.as_int().map(bits);
    }
    match string.number()? {
        Number::Int(int) => Some(bits(int)),
        Number::Big(big) => Some(big.bits()),
        Number::Double(_) => None,
    }
}

/// The offset of the first character that is not in `class`.
#[inline]
fn first_outside(class: Class, text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        if text.get(at)?.is_ascii() {
            at += class.ascii_run(&text[at..]);
        }
        let (code, length) = utf8::decode(text.get(at..).filter(|rest| !rest.is_empty())?);
        if code < 0x80 || !class.contains(code) {
            return Some(at);
        }
        at += length;
    }
}

/// The length of the number that starts `text`, with the space around it.
fn number_length(text: &[u8], integer: bool) -> usize {
    let spaces = |text: &[u8]| text.iter().take_while(|&&byte| is_space(byte)).count();
    let start = spaces(text);
    let mut found = number::parse_prefix(&text[start..]);
    if integer && let Some((Number::Double(_), length)) = found {
        let whole = text[start..][..length].split(|&byte| byte == b'.' || byte > b'9').next();
        found = whole.and_then(number::parse_prefix);
    }
    found.map_or(0, |(_, length)| start + length + spaces(&text[start + length..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_are_placed_as_in_tclsh() {
        let cases = [
            (Test::Integer(32), "4294967296", -1),
            (Test::Integer(32), " 12 x", 4),
            (Test::Integer(32), "1.5", 1),
            (Test::Integer(32), "Inf", 0),
            (Test::Double, "089", 1),
            (Test::Boolean(None), "2", 0),
            (Test::Every(Class::Alpha), "aé1", 2),
            (Test::List, "é  {a}b", 3),
            (Test::Dict, "a b c", -1),
        ];
        for (test, text, position) in cases {
            assert!(!test.passes(&text.into(), false), "{text}");
            assert_eq!(test.fail_index(&text.into()), position, "{text}");
        }
    }

    #[test]
    fn only_lists_and_dicts_are_strictly_empty() {
        assert!(Test::List.passes(&Value::EMPTY, true));
        assert!(!Test::Double.passes(&Value::EMPTY, true));
        assert!(Test::Double.passes(&Value::EMPTY, false));
    }
}
