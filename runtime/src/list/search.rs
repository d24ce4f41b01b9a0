//! `lsearch`.

use super::key::{Collation, Groups, KeyPath};
use crate::regex::{self, Flags};
use crate::{Error, Index, Result, Value, budget, glob, number, text};
use std::cmp::Ordering;

/// Elements tried between checks on the time limit.
const POLL_INTERVAL: usize = 4096;

/// How the pattern is matched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Matching {
    #[default]
    Glob,
    Exact,
    Regexp,
    Sorted,
}

/// The options of `lsearch`.
#[derive(Clone, Debug)]
pub struct Search {
    pub matching: Matching,
    pub collation: Collation,
    pub nocase: bool,
    pub decreasing: bool,
    pub bisect: bool,
    pub all: bool,
    pub inline: bool,
    pub negated: bool,
    pub subindices: bool,
    pub start: Option<Value>,
    /// The number of elements in a group; at least one.
    pub stride: usize,
    pub path: KeyPath,
}

impl Default for Search {
    fn default() -> Search {
        Search {
            matching: Matching::Glob,
            collation: Collation::Ascii,
            nocase: false,
            decreasing: false,
            bisect: false,
            all: false,
            inline: false,
            negated: false,
            subindices: false,
            start: None,
            stride: 1,
            path: KeyPath::default(),
        }
    }
}

impl Search {
    pub fn run(&self, list: &Value, pattern: &Value) -> Result<Value> {
        self.check_options()?;
        let regex = (self.matching == Matching::Regexp)
            .then(|| regex::compile(pattern, Flags { nocase: self.nocase, ..Flags::default() }))
            .transpose()?;
        let items = list.list()?;
        let groups = &Groups::new(&items, self.stride, &self.path, "LSEARCH")?;
        let mut start = 0;
        if let Some(index) = &self.start {
            let position = Index::parse(index)?.resolve(items.len()).max(0) as usize;
            if position >= items.len() {
                return Ok(if self.all || self.inline { Value::EMPTY } else { Value::int(-1) });
            }
            start = position.div_ceil(self.stride);
        }
        if let Some(regex) = regex {
            return self.scan(groups, start, |key| regex.is_match(key));
        }
        let wanted = &*pattern.text();
        match (self.matching, self.collation) {
            (Matching::Glob, _) if self.nocase || !glob::is_literal(wanted) => {
                self.scan(groups, start, |key| glob::try_matches(wanted, &key.text(), self.nocase))
            }
            (Matching::Glob, _) => self.scan_for_text(groups, start, wanted),
            (Matching::Sorted, _) if !self.all && !self.negated => {
                self.report(groups, self.halve(groups, start, &self.normalise(pattern)?)?)
            }
            (_, Collation::Ascii) if self.nocase => self.scan_ignoring_case(groups, start, pattern),
            (_, Collation::Ascii) => self.scan_for_text(groups, start, wanted),
            (_, Collation::Integer) => {
                let wanted = pattern.to_wide()?;
                self.scan(groups, start, move |key| Ok(key.to_wide()? == wanted))
            }
            (_, collation) => {
                let wanted = self.normalise(pattern)?;
                self.scan(groups, start, |key| Ok(collation.compare(false, &wanted, key)?.is_eq()))
            }
        }
    }

    fn check_options(&self) -> Result<()> {
        let message = if self.subindices && self.path.0.is_empty() {
            "-subindices cannot be used without -index option"
        } else if self.bisect && (self.all || self.negated) {
            "-bisect is not compatible with -all or -not"
        } else {
            return Ok(());
        };
        Err(Error::new(message).with_code("TCL OPERATION LSEARCH BAD_OPTION_MIX"))
    }

    /// The pattern in the form in which it is compared.
    fn normalise(&self, pattern: &Value) -> Result<Value> {
        match self.collation {
            Collation::Integer => pattern.to_wide().map(Value::int),
            Collation::Real => pattern.to_double().map(Value::double),
            Collation::Ascii | Collation::Dictionary => Ok(pattern.clone()),
        }
    }

    /// Integers and short strings are equal only if their bits are, so neither is ever printed.
    fn scan_for_text(&self, groups: &Groups, start: usize, wanted: &[u8]) -> Result<Value> {
        let short = Value::from_text(&wanted[..wanted.len().min(crate::value::INLINE_BYTES)]);
        let (fits, int) =
            (wanted.len() <= crate::value::INLINE_BYTES, number::canonical_int(wanted));
        let short = if fits { short.bits() } else { 0 };
        let start =
            self.pass_over(groups, start, |key| key.is_inline_text() && key.bits() != short);
        self.scan(groups, start, move |key| {
            Ok(if key.is_inline_text() {
                key.bits() == short
            } else if let Some(key) = key.as_int() {
                Some(key) == int
            } else {
                *key.text() == *wanted
            })
        })
    }

    fn scan_ignoring_case(
        &self,
        groups: &Groups,
        mut start: usize,
        pattern: &Value,
    ) -> Result<Value> {
        const CASE_BITS: u128 = u128::from_le_bytes([0x20; 16]);
        if pattern.is_inline_ascii() {
            let short = pattern.bits() | CASE_BITS;
            let differs = |key: &Value| key.is_inline_ascii() && key.bits() | CASE_BITS != short;
            start = self.pass_over(groups, start, differs);
        }
        let wanted = &*pattern.text();
        self.scan(groups, start, |key| {
            let key = key.text();
            Ok(key.len() == wanted.len() && text::compare_nocase(&key, wanted).is_eq())
        })
    }

    /// Where to go on from, after the elements that a cheap test shows are not the one wanted.
    #[inline]
    fn pass_over(&self, groups: &Groups, start: usize, differs: impl Fn(&Value) -> bool) -> usize {
        match groups.is_plain() && !self.negated {
            true => start + groups.items[start..].iter().take_while(|key| differs(key)).count(),
            false => start,
        }
    }

    #[inline]
    fn scan(
        &self,
        groups: &Groups,
        start: usize,
        matches: impl Fn(&Value) -> Result<bool> + Copy,
    ) -> Result<Value> {
        let (mut found, plain, count) = (Vec::new(), groups.is_plain(), groups.len());
        let (mut next, matches) =
            (start, move |key: &Value| key.pace().and_then(|()| matches(key)));
        while next < count {
            let end = count.min((next / POLL_INTERVAL + 1) * POLL_INTERVAL);
            if plain {
                next += first_match(&groups.items[next..end], !self.negated, matches)?;
            } else {
                while next < end && matches(&groups.key(next)?)? == self.negated {
                    next += 1;
                }
            }
            if next == end {
                if end < count {
                    budget::poll()?;
                }
            } else if self.all {
                self.push_match(&mut found, groups, next)?;
                next += 1;
            } else {
                return self.report(groups, Some(next as i64));
            }
        }
        if self.all { Ok(found.into()) } else { self.report(groups, None) }
    }

    /// Binary search: the first equal group, or for `-bisect` the last that is not after `wanted`.
    fn halve(&self, groups: &Groups, start: usize, wanted: &Value) -> Result<Option<i64>> {
        let (mut lower, mut upper, mut found) = (start as i64 - 1, groups.len() as i64, None);
        while lower + 1 < upper {
            let middle = (lower + upper) / 2;
            let compare = |key: &Value| self.collation.compare(self.nocase, wanted, key);
            let order = match groups.is_plain() {
                true => compare(&groups.items[middle as usize])?,
                false => compare(&groups.key(middle as usize)?)?,
            };
            if order.is_eq() {
                found = Some(middle);
            }
            let later = match order {
                Ordering::Equal => self.bisect,
                _ => order.is_gt() != self.decreasing,
            };
            if later { lower = middle } else { upper = middle }
        }
        Ok(found.or(Some(lower).filter(|&lower| self.bisect && lower >= 0)))
    }

    fn report(&self, groups: &Groups, found: Option<i64>) -> Result<Value> {
        Ok(match (self.inline, found.map(|number| number as usize)) {
            (false, found) => self.position(groups, found),
            (true, None) => Value::EMPTY,
            (true, Some(number)) if self.stride == 1 => groups.items[number].clone(),
            (true, Some(number)) if self.subindices => groups.key(number)?,
            (true, Some(number)) => groups.group(number).into(),
        })
    }

    #[inline]
    fn push_match(&self, found: &mut Vec<Value>, groups: &Groups, number: usize) -> Result<()> {
        budget::reserve(found, self.stride)?;
        match (self.inline, self.subindices) {
            (false, _) => found.push(self.position(groups, Some(number))),
            (true, true) => found.push(groups.key(number)?),
            (true, false) => found.extend_from_slice(groups.group(number)),
        }
        Ok(())
    }

    #[inline]
    fn position(&self, groups: &Groups, number: Option<usize>) -> Value {
        let offset = if self.subindices { groups.offset } else { 0 };
        let position = number.map_or(-1, |number| (number * self.stride + offset) as i64);
        if !self.subindices {
            return Value::int(position);
        }
        // tclsh counts `end` as the length of the outer list here.
        let steps = groups.path.iter().map(|index| index.resolve(groups.items.len() + 1));
        std::iter::once(position).chain(steps).collect()
    }
}

/// The position of the first item for which `matches` gives `wanted`, or else the length.
#[inline(never)]
fn first_match(
    items: &[Value],
    wanted: bool,
    matches: impl Fn(&Value) -> Result<bool>,
) -> Result<usize> {
    for (position, item) in items.iter().enumerate() {
        if matches(item)? == wanted {
            return Ok(position);
        }
    }
    Ok(items.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::list_of;

    #[test]
    fn exact_matching_compares_spellings() {
        let search = Search { matching: Matching::Exact, all: true, ..Search::default() };
        let list = list_of![1, "1", "01", 1.0, list_of![1], "123456789012345"];
        assert_eq!(search.run(&list, &1.into()).unwrap(), "0 1 4");
        assert_eq!(search.run(&list, &"1234567890123456".into()).unwrap(), "");
    }

    #[test]
    fn bisecting_finds_the_last_that_is_not_greater() {
        let sorted = Search { matching: Matching::Sorted, ..Search::default() };
        let bisect = Search { bisect: true, ..sorted.clone() };
        let find = |search: &Search, key: &str| search.run(&"b d d f".into(), &key.into()).unwrap();
        assert_eq!(["a", "d", "e"].map(|key| find(&sorted, key)), ["-1", "1", "-1"]);
        assert_eq!(["a", "d", "e"].map(|key| find(&bisect, key)), ["-1", "2", "2"]);
    }

    #[test]
    fn a_long_list_is_searched_to_its_end() {
        let list: Value = (0..3 * POLL_INTERVAL).collect();
        for position in [POLL_INTERVAL - 1, POLL_INTERVAL, 3 * POLL_INTERVAL - 1].map(Value::from) {
            assert_eq!(Search::default().run(&list, &position).unwrap(), position);
        }
    }
}
