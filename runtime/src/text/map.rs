//! `string map`.

use super::build::{build, push, push_value};
use super::{class, utf8};
use crate::{Error, Result, Value, budget};
use memchr::memmem;
use smallvec::SmallVec;

/// Keys tried between checks on the time limit.
const POLL_INTERVAL: usize = 1 << 14;

/// The pairs of a mapping, chained by the first byte of their keys. A link is the number of a
/// pair counted from one, and zero ends a chain.
struct Table {
    heads: [u32; 256],
    links: SmallVec<[u32; 8]>,
    /// The bytes that have a chain.
    starts: SmallVec<[u8; 16]>,
    nocase: bool,
}

impl Table {
    #[inline]
    fn new(pairs: &[Value], nocase: bool) -> Table {
        let links = SmallVec::from_elem(0, pairs.len() / 2);
        let mut table = Table { heads: [0; 256], links, starts: SmallVec::new(), nocase };
        for (number, pair) in pairs.chunks_exact(2).enumerate().rev() {
            let key = pair[0].text();
            let Some(&first) = key.first() else { continue };
            let first = if nocase { folded_start(&key).0 } else { first };
            let head = &mut table.heads[usize::from(first)];
            if *head == 0 {
                table.starts.push(first);
            }
            table.links[number] = std::mem::replace(head, number as u32 + 1);
        }
        table
    }

    fn apply(&self, pairs: &[Value], string: &Value) -> Result<Value> {
        let text = &*string.text();
        if self.nocase {
            return self.rewrite(
                pairs,
                string,
                text,
                |at| self.next_folded(text, at),
                folded_prefix,
            );
        }
        let next = |at| self.next_exact(text, at);
        self.rewrite(pairs, string, text, next, |key, text| {
            (key.len() == 1 || text.starts_with(key)).then_some(key.len())
        })
    }

    /// `next` finds where a key might start, and `prefix` how much of the text there is that key.
    #[inline]
    fn rewrite(
        &self,
        pairs: &[Value],
        string: &Value,
        text: &[u8],
        next: impl Fn(usize) -> Option<(usize, u8)>,
        prefix: impl Fn(&[u8], &[u8]) -> Option<usize>,
    ) -> Result<Value> {
        let mut tries = 0_usize;
        let mut next_match = |mut from: usize| -> Result<_> {
            while let Some((at, first)) = next(from) {
                let mut link = self.heads[usize::from(first)] as usize;
                while link != 0 {
                    let key = &pairs[2 * link - 2];
                    if let Some(length) = key.pace().map(|()| prefix(&key.text(), &text[at..]))? {
                        return Ok(Some((at, length, &pairs[2 * link - 1])));
                    }
                    link = self.links[link - 1] as usize;
                    tries += 1;
                    if tries.is_multiple_of(POLL_INTERVAL) {
                        budget::poll()?;
                    }
                }
                from = at + utf8::decode(&text[at..]).1;
            }
            Ok(None)
        };
        let mut found = next_match(0)?;
        if found.is_none() {
            return Ok(string.clone());
        }
        build(|out| {
            budget::reserve(out, text.len())?;
            let mut copied = 0;
            while let Some((at, length, new)) = found {
                push(out, &text[copied..at])?;
                push_value(out, new)?;
                copied = at + length;
                found = next_match(copied)?;
            }
            push(out, &text[copied..])
        })
    }

    #[inline(always)]
    fn next_exact(&self, text: &[u8], from: usize) -> Option<(usize, u8)> {
        let has_chain = |&byte: &u8| self.heads[usize::from(byte)] != 0;
        let (near, far) = text[from..].split_at((text.len() - from).min(16));
        let distance = near.iter().position(has_chain).or_else(|| {
            let found = match *self.starts {
                _ if far.is_empty() => None,
                [a] => memchr::memchr(a, far),
                [a, b] => memchr::memchr2(a, b, far),
                [a, b, c] => memchr::memchr3(a, b, c, far),
                _ => far.iter().position(has_chain),
            };
            Some(near.len() + found?)
        })?;
        Some((from + distance, text[from + distance]))
    }

    fn next_folded(&self, text: &[u8], mut at: usize) -> Option<(usize, u8)> {
        while at < text.len() {
            let (first, length) = folded_start(&text[at..]);
            if self.heads[usize::from(first)] != 0 {
                return Some((at, first));
            }
            at += length;
        }
        None
    }
}

/// The low byte of the first character in lower case, and that character's length.
#[inline]
fn folded_start(text: &[u8]) -> (u8, usize) {
    let (code, length) = utf8::decode(text);
    (class::to_lower(code) as u8, length)
}

/// The length of the start of `text` that is `key` but for case.
fn folded_prefix(key: &[u8], text: &[u8]) -> Option<usize> {
    let mut codes = utf8::chars(text);
    utf8::chars(key)
        .all(|code| codes.next().map(class::to_lower) == Some(class::to_lower(code)))
        .then(|| text.len() - codes.rest().len())
}

/// `string map`.
pub fn map(mapping: &Value, string: &Value, nocase: bool) -> Result<Value> {
    let pairs = mapping.list()?;
    match &*pairs {
        odd if odd.len() % 2 == 1 => {
            Err(Error::new("char map list unbalanced").with_code("TCL OPERATION MAP UNBALANCED"))
        }
        [key, new] if !nocase && key.text().len() > 1 && string.text().len() > 256 => {
            replace_all(&string.text(), &key.text(), &new.text())
        }
        // Only a mapping that something else holds can be used again.
        pairs if mapping.is_shared() => {
            let cached = mapping.cached::<Table>().filter(|table| table.nocase == nocase);
            let table = cached.unwrap_or_else(|| {
                let table = std::rc::Rc::new(Table::new(pairs, nocase));
                mapping.set_cached(table.clone());
                table
            });
            table.apply(pairs, string)
        }
        pairs => Table::new(pairs, nocase).apply(pairs, string),
    }
}

fn replace_all(text: &[u8], key: &[u8], new: &[u8]) -> Result<Value> {
    let (mut out, mut copied) = (budget::with_capacity(text.len())?, 0);
    for at in memmem::find_iter(text, key) {
        push(&mut out, &text[copied..at])?;
        push(&mut out, new)?;
        copied = at + key.len();
    }
    push(&mut out, &text[copied..])?;
    Ok(Value::from_text_vec(out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_key_wins_and_nothing_is_rescanned() {
        let mapped = map(&"abc 1 ab 2 a 3 1 0 {} x".into(), &"1abcaababcabababc".into(), false);
        assert_eq!(mapped.unwrap(), "01321221");
    }

    #[test]
    fn a_cached_table_is_not_used_for_the_other_mode() {
        let mapping = Value::heap_string("É 1 k 2".as_bytes());
        let _held = mapping.clone();
        assert_eq!(map(&mapping, &"éÉ\u{212a}".into(), false).unwrap(), "é1\u{212a}");
        assert_eq!(map(&mapping, &"éÉ\u{212a}".into(), true).unwrap(), "112");
    }

    #[test]
    fn one_pair_agrees_with_the_table() {
        let text = Value::from("aaa, and more text than is near, ".repeat(20));
        let alone = map(&"aa é".into(), &text, false).unwrap();
        assert_eq!(alone, map(&"aa é {} {}".into(), &text, false).unwrap());
    }
}
