//! The words of a free-form date.

use super::Unit;
use super::locale::{MONTHS, WEEKDAYS};
use super::zone::{self, Abbreviation};
use crate::text::is_space;
use std::ops::Range;

/// A number of this many digits or more is a date or a time run together.
const PACKED_DIGITS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Number(i64),
    Packed(i64),
    Month(i64),
    /// 0 for Sunday.
    Weekday(i64),
    /// The hours that it adds: 0 or 12.
    Meridian(i64),
    Zone(Abbreviation),
    Dst,
    /// So many months, days or seconds.
    Span(i64, Unit),
    Next,
    Ago,
    Epoch,
    Stardate,
    Mark(u8),
    Unknown,
    End,
}

/// The tokens of `text`, ending with `End`, and the bytes of each.
pub fn tokens(text: &[u8]) -> (Vec<Token>, Vec<Range<usize>>) {
    let mut tokens = (Vec::new(), Vec::new());
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let rest = &text[at..];
        let run =
            |test: fn(&u8) -> bool| &rest[..rest.iter().take_while(|byte| test(byte)).count()];
        let (token, length) = match byte {
            b'(' => (None, comment_length(rest)),
            b'0'..=b'9' => {
                let digits = run(u8::is_ascii_digit);
                (Some(number(digits)), digits.len())
            }
            _ if byte.is_ascii_alphabetic() => {
                let letters = run(|byte| byte.is_ascii_alphabetic() || *byte == b'.');
                (Some(word(&String::from_utf8_lossy(letters).to_ascii_lowercase())), letters.len())
            }
            _ => ((!is_space(byte)).then_some(Token::Mark(byte)), 1),
        };
        tokens.extend(token.map(|token| (token, at..at + length)));
        at += length;
    }
    tokens.extend([(Token::End, at..at + 1)]);
    tokens
}

/// Comments are in parentheses, and nest.
fn comment_length(text: &[u8]) -> usize {
    let mut depth = 0_usize;
    let close = text.iter().position(|&byte| {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
        depth == 0
    });
    close.map_or(text.len(), |close| close + 1)
}

fn number(digits: &[u8]) -> Token {
    // The bound keeps all later arithmetic in range.
    match String::from_utf8_lossy(digits).parse::<u32>() {
        Ok(number) if digits.len() >= PACKED_DIGITS => Token::Packed(number.into()),
        Ok(number) => Token::Number(number.into()),
        Err(_) => Token::Unknown,
    }
}

fn word(word: &str) -> Token {
    let short = Some(word.strip_suffix('.').unwrap_or(word)).filter(|short| short.len() == 3);
    let position = |names: &str| {
        let is_meant = |name: &str| {
            name.eq_ignore_ascii_case(word)
                || short.is_some_and(|short| name[..3].eq_ignore_ascii_case(short))
        };
        names.split(' ').position(is_meant).map(|position| position as i64)
    };
    match word {
        "am" | "a.m." => Token::Meridian(0),
        "pm" | "p.m." => Token::Meridian(12),
        "sept" => Token::Month(9),
        "tues" => Token::Weekday(2),
        "wednes" => Token::Weekday(3),
        "thur" | "thurs" => Token::Weekday(4),
        "dst" => Token::Dst,
        "tomorrow" => Token::Span(1, Unit::Days),
        "yesterday" => Token::Span(-1, Unit::Days),
        "today" => Token::Span(0, Unit::Days),
        "now" => Token::Span(0, Unit::Seconds),
        "last" => Token::Number(-1),
        "next" => Token::Next,
        "ago" => Token::Ago,
        "epoch" => Token::Epoch,
        "stardate" => Token::Stardate,
        _ => position(MONTHS)
            .map(|month| Token::Month(month + 1))
            .or_else(|| position(WEEKDAYS).map(Token::Weekday))
            .or_else(|| span(word.strip_suffix('s').unwrap_or(word)))
            .or_else(|| zone::abbreviation(&word.replace('.', "")).map(Token::Zone))
            .unwrap_or(Token::Unknown),
    }
}

fn span(word: &str) -> Option<Token> {
    Some(match word {
        "year" => Token::Span(12, Unit::Months),
        "month" => Token::Span(1, Unit::Months),
        "fortnight" => Token::Span(14, Unit::Days),
        "week" => Token::Span(7, Unit::Days),
        "day" => Token::Span(1, Unit::Days),
        "hour" => Token::Span(3600, Unit::Seconds),
        "minute" | "min" => Token::Span(60, Unit::Seconds),
        "second" | "sec" => Token::Span(1, Unit::Seconds),
        _ => return None,
    })
}
