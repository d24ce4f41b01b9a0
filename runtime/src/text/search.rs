//! Finding things in a string: substrings, the ends of words, and what to trim.

use super::class::Class;
use super::slice::part;
use super::{length, utf8};
use crate::{Index, Value, View};
use memchr::memmem;

/// The offset of the first `needle`, which is not empty.
#[inline]
fn find(needle: &[u8], text: &[u8]) -> Option<usize> {
    let (&first, rest) = needle.split_first()?;
    // A match is often near, and a few direct tries cost less than preparing a searcher.
    let mut at = 0;
    for _ in 0..4 {
        at += super::find_byte(first, &text[at..])? + 1;
        if rest.is_empty() || text[at..].starts_with(rest) {
            return Some(at - 1);
        }
    }
    Some(at + memmem::find(&text[at..], needle)?)
}

fn find_last(needle: &[u8], text: &[u8]) -> Option<usize> {
    let (&last, rest) = needle.split_last()?;
    let mut end = text.len();
    for _ in 0..4 {
        end = memchr::memrchr(last, &text[..end])?;
        if rest.is_empty() || text[..end].ends_with(rest) {
            return Some(end - rest.len());
        }
    }
    memmem::rfind(&text[..end], needle)
}

/// The bytes of `haystack`, if it is a byte array and `needle` can be read as one.
#[inline]
fn searchable_bytes<'a>(needle: &Value, haystack: &'a Value) -> Option<&'a [u8]> {
    let View::Bytes(bytes) = haystack.view() else { return None };
    let fits = matches!(needle.view(), View::Bytes(_))
        || utf8::chars(&needle.text()).all(|code| code <= 0xff);
    fits.then_some(bytes)
}

/// `string first`.
pub fn first(needle: &Value, haystack: &Value, start: Index) -> Option<usize> {
    let start = match start {
        Index::Start(start) => start,
        Index::End(_) => start.resolve(length(haystack)),
    };
    let start = start.max(0) as usize;
    if let Some(text) = haystack.as_ascii() {
        return Some(start + find(&needle.text(), text.get(start..)?)?);
    }
    if let Some(bytes) = searchable_bytes(needle, haystack) {
        return Some(start + find(&needle.bytes(), bytes.get(start..)?)?);
    }
    let chars = haystack.chars();
    let from = chars.offset(start);
    Some(chars.position(from + find(&needle.text(), &chars.text()[from..])?))
}

/// `string last`: the match must end at or before `last`.
pub fn last(needle: &Value, haystack: &Value, last: Index) -> Option<usize> {
    let end = Index::range(Index::Start(0), last, length(haystack)).end;
    if let Some(text) = haystack.as_ascii() {
        return find_last(&needle.text(), &text[..end]);
    }
    if let Some(bytes) = searchable_bytes(needle, haystack) {
        return find_last(&needle.bytes(), &bytes[..end]);
    }
    let chars = haystack.chars();
    Some(chars.position(find_last(&needle.text(), chars.slice(0..end))?))
}

/// `string wordstart`.
pub fn word_start(string: &Value, position: Index) -> usize {
    let chars = string.chars();
    let end = Index::range(Index::Start(0), position, chars.len()).end;
    let word = word_length(utf8::chars(chars.slice(0..end)).rev());
    end.saturating_sub(word.max(1))
}

/// `string wordend`.
pub fn word_end(string: &Value, position: Index) -> usize {
    let chars = string.chars();
    let rest = Index::range(position, Index::End(0), chars.len());
    let word = word_length(utf8::chars(chars.slice(rest.clone())));
    rest.end.min(rest.start + word.max(1))
}

fn word_length(codes: impl Iterator<Item = u32>) -> usize {
    codes.take_while(|&code| Class::Word.contains(code)).count()
}

/// Which ends of a string to trim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    Left,
    Right,
    Both,
}

/// `string trim` and its one-sided forms. Without a `set`, white space and nulls go.
pub fn trim(string: &Value, set: Option<&Value>, ends: Ends) -> Value {
    let Some(set) = set else {
        return trim_while(string, ends, |code| code == 0 || Class::Space.contains(code));
    };
    if let Some(set) = set.as_ascii().filter(|set| set.len() < 16) {
        // No byte of a longer character is ASCII, so nothing needs decoding.
        let is_kept = |byte: &u8| set.iter().all(|member| member != byte);
        let text = &*string.text();
        let last = |text: &[u8]| text.iter().rposition(is_kept).map_or(0, |at| at + 1);
        let end = if ends == Ends::Left { text.len() } else { last(text) };
        let first = || text[..end].iter().position(is_kept).unwrap_or(end);
        return part(string, text, if ends == Ends::Right { 0 } else { first() }..end);
    }
    let set = set.text();
    if set.len() > 256 {
        let members: std::collections::HashSet<u32> = utf8::chars(&set).collect();
        return trim_while(string, ends, |code| members.contains(&code));
    }
    trim_while(string, ends, |code| match code {
        0..0x80 => super::find_byte(code as u8, &set).is_some(),
        _ => utf8::chars(&set).any(|member| member == code),
    })
}

#[inline]
fn trim_while(string: &Value, ends: Ends, unwanted: impl Fn(u32) -> bool) -> Value {
    let text = string.text();
    let (mut start, mut end) = (0, text.len());
    while ends != Ends::Right && start < end {
        let (code, length) = utf8::decode(&text[start..]);
        if !unwanted(code) {
            break;
        }
        start += length;
    }
    while ends != Ends::Left && start < end {
        let (code, length) = utf8::decode_last(&text[start..end]);
        if !unwanted(code) {
            break;
        }
        end -= length;
    }
    part(string, &text, start..end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_go_on_past_many_false_starts() {
        let haystack = Value::from("aaaaaaéaabbbbbbbb");
        assert_eq!(first(&"ab".into(), &haystack, Index::Start(-5)), Some(8));
        assert_eq!(last(&"ab".into(), &haystack, Index::End(0)), Some(8));
        assert_eq!(last(&"ab".into(), &haystack, Index::Start(8)), None);
        assert_eq!(first(&"".into(), &haystack, Index::Start(0)), None);
    }

    #[test]
    fn a_wide_needle_is_not_found_in_bytes() {
        let bytes = Value::from_bytes(vec![0xff, 0xac]);
        assert_eq!(first(&"€".into(), &bytes, Index::Start(0)), None);
        assert_eq!(first(&"¬".into(), &bytes, Index::Start(0)), Some(1));
    }

    #[test]
    fn a_character_outside_a_word_is_a_word_by_itself() {
        let ends = |at| {
            let string = Value::from("ab cé");
            (word_start(&string, Index::Start(at)), word_end(&string, Index::Start(at)))
        };
        assert_eq!([ends(-5), ends(2), ends(4), ends(9)], [(0, 2), (2, 3), (3, 5), (3, 5)]);
    }

    #[test]
    fn trimming_takes_whole_characters() {
        assert_eq!(trim(&"\0 a\u{200b}".into(), None, Ends::Both), "a");
        assert_eq!(trim(&"éèé".into(), Some(&"é".into()), Ends::Right), "éè");
    }
}
