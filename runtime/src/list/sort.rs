//! `lsort`.

use super::key::{Collation, Groups, KeyPath};
use super::merge;
use super::radix::{self, Entry, TextOrder};
use crate::text::{self, build, class, utf8};
use crate::{Result, Value, budget};
use std::borrow::Cow;
use std::cmp::Ordering;

/// The options of `lsort`.
#[derive(Clone, Debug)]
pub struct Sort {
    pub collation: Collation,
    pub nocase: bool,
    pub decreasing: bool,
    /// Keep only the last of the groups with equal keys.
    pub unique: bool,
    /// Return positions, not elements.
    pub indices: bool,
    /// The number of elements in a group; at least one.
    pub stride: usize,
    pub path: KeyPath,
}

impl Default for Sort {
    fn default() -> Sort {
        Sort {
            collation: Collation::Ascii,
            nocase: false,
            decreasing: false,
            unique: false,
            indices: false,
            stride: 1,
            path: KeyPath::default(),
        }
    }
}

impl Sort {
    /// Sorts in the order of the collation.
    pub fn run(&self, items: &[Value]) -> Result<Value> {
        let Some(groups) = self.groups(items)? else { return Ok(Value::EMPTY) };
        let flip = if self.decreasing { u64::MAX } else { 0 };
        let mut entries = budget::with_capacity(groups.len())?;
        entries.extend((0..groups.len() as u32).map(|number| Entry { number, ..Entry::default() }));
        let order = TextOrder { flip, late_nulls: false };
        match self.collation {
            Collation::Integer => sort_numbers(&mut entries, &groups, flip, integer_bits)?,
            Collation::Real => sort_numbers(&mut entries, &groups, flip, real_bits)?,
            Collation::Ascii if self.nocase => {
                order.sort(&mut entries, &map_keys(&keys(&groups)?, folded_key)?)?;
            }
            Collation::Ascii => {
                TextOrder { late_nulls: true, ..order }.sort(&mut entries, &keys(&groups)?)?;
            }
            Collation::Dictionary => {
                let keys = keys(&groups)?;
                order.sort(&mut entries, &map_keys(&keys, dictionary_key)?)?;
                self.break_dictionary_ties(&mut entries, &keys)?;
            }
        }
        if self.unique {
            entries.retain(|entry| !entry.tied);
        }
        self.gather(&groups, entries.iter().map(|entry| entry.number))
    }

    /// Sorts in the order that `compare` gives, whether or not that is consistent.
    pub fn run_with(
        &self,
        items: &[Value],
        mut compare: impl FnMut(&Value, &Value) -> Result<Ordering>,
    ) -> Result<Value> {
        let Some(groups) = self.groups(items)? else { return Ok(Value::EMPTY) };
        let keys = keys(&groups)?;
        let sorted = merge::sort(0..keys.len() as u32, self.unique, |left, right| {
            compare(&keys[left as usize], &keys[right as usize]).map(|order| self.direct(order))
        })?;
        self.gather(&groups, sorted.into_iter())
    }

    fn groups<'a>(&'a self, items: &'a [Value]) -> Result<Option<Groups<'a>>> {
        (!items.is_empty())
            .then(|| Groups::new(items, self.stride, &self.path, "LSORT"))
            .transpose()
    }

    #[inline]
    fn direct(&self, order: Ordering) -> Ordering {
        if self.decreasing { order.reverse() } else { order }
    }

    /// Orders the keys that differ only in case or leading zeros.
    fn break_dictionary_ties(&self, entries: &mut [Entry], keys: &[Value]) -> Result<()> {
        let key = |entry: Entry| &keys[entry.number as usize];
        let compare = |left, right| text::compare_dictionary(&key(left).text(), &key(right).text());
        for tie in entries.chunk_by_mut(|entry, _| entry.tied) {
            if tie[1..].iter().all(|&entry| key(entry) == key(tie[0])) {
                continue;
            }
            let sorted =
                merge::sort(tie.iter().copied(), false, |a, b| Ok(self.direct(compare(a, b))))?;
            for (at, &entry) in sorted.iter().enumerate() {
                let tied = sorted.get(at + 1).is_some_and(|&next| compare(entry, next).is_eq());
                tie[at] = Entry { tied, ..entry };
            }
        }
        Ok(())
    }

    #[inline]
    fn gather(&self, groups: &Groups, order: impl ExactSizeIterator<Item = u32>) -> Result<Value> {
        let mut out: Vec<Value> = budget::with_capacity(order.len() * self.stride)?;
        let order = order.map(|number| number as usize);
        if self.indices {
            let positions = |number| number * self.stride..(number + 1) * self.stride;
            out.extend(order.flat_map(positions).map(Value::from));
        } else if self.stride == 1 {
            out.extend(order.map(|number| groups.items[number].clone()));
        } else {
            order.for_each(|number| out.extend_from_slice(groups.group(number)));
        }
        Ok(out.into())
    }
}

fn keys<'a>(groups: &Groups<'a>) -> Result<Cow<'a, [Value]>> {
    if groups.is_plain() {
        return Ok(Cow::Borrowed(groups.items));
    }
    let mut keys = budget::with_capacity(groups.len())?;
    for number in 0..groups.len() {
        keys.push(groups.key(number)?);
    }
    Ok(Cow::Owned(keys))
}

#[inline]
fn sort_numbers(
    entries: &mut [Entry],
    groups: &Groups,
    flip: u64,
    bits: impl Fn(&Value) -> Result<u64>,
) -> Result<()> {
    let plain = groups.is_plain();
    for (number, entry) in entries.iter_mut().enumerate() {
        let bits = |key: &Value| key.pace().and_then(|()| bits(key));
        entry.bits =
            flip ^ if plain { bits(&groups.items[number])? } else { bits(&groups.key(number)?)? };
    }
    radix::sort_bits(entries);
    Ok(())
}

#[inline]
fn integer_bits(key: &Value) -> Result<u64> {
    Ok(key.to_wide()? as u64 ^ 1 << 63)
}

#[inline]
fn real_bits(key: &Value) -> Result<u64> {
    // Adding zero makes the two zeros one.
    let bits = (key.to_double()? + 0.0).to_bits();
    Ok(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 })
}

/// For each key, the bytes that `write` makes of its text.
fn map_keys(keys: &[Value], write: impl Fn(&mut Vec<u8>, &[u8])) -> Result<Vec<Value>> {
    let (mut mapped, mut total) = (budget::with_capacity(keys.len())?, 0_usize);
    build::build(|out| {
        for key in keys {
            write(out, &key.text());
            total += out.len();
            budget::pace(out.len())?;
            budget::check_size(if out.len() > 1 << 10 { total } else { out.len() })?;
            mapped.push(Value::from_text(out));
            out.clear();
        }
        Ok(())
    })?;
    Ok(mapped)
}

fn folded_key(out: &mut Vec<u8>, text: &[u8]) {
    if text.is_ascii() {
        out.extend(text.iter().map(u8::to_ascii_lowercase));
    } else {
        utf8::chars(text).for_each(|code| utf8::push(out, class::to_lower(code)));
    }
}

/// Lower case, with each number as a `0`, the count of its significant digits, and those digits.
fn dictionary_key(out: &mut Vec<u8>, text: &[u8]) {
    for run in text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if !run[0].is_ascii_digit() {
            folded_key(out, run);
            continue;
        }
        let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
        out.extend_from_slice(&[b'0', digits.len().min(0xff) as u8]);
        if digits.len() >= 0xff {
            out.extend_from_slice(&digits.len().to_be_bytes());
        }
        out.extend_from_slice(digits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn agrees_with_comparing(sort: Sort, items: &[Value]) -> bool {
        let sort = Sort { indices: true, ..sort };
        let compared = sort.run_with(items, |a, b| sort.collation.compare(sort.nocase, a, b));
        sort.run(items).unwrap() == compared.unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]

        #[test]
        fn text_sorts_as_it_compares(
            words in prop::collection::vec("(prefix-that-is-long){0,2}[aAé0019\\x00_]{0,9}", 0..300),
            dictionary: bool, nocase: bool, decreasing: bool, unique: bool,
        ) {
            let collation = if dictionary { Collation::Dictionary } else { Collation::Ascii };
            let sort = Sort { collation, nocase, decreasing, unique, ..Sort::default() };
            let items: Vec<Value> = words.into_iter().map(Value::from).collect();
            prop_assert!(agrees_with_comparing(sort, &items));
        }

        #[test]
        fn numbers_sort_as_they_compare(
            ints in prop::collection::vec(any::<i64>(), 0..900), shift in 0..64,
            real: bool, decreasing: bool, unique: bool,
        ) {
            let collation = if real { Collation::Real } else { Collation::Integer };
            let sort = Sort { collation, decreasing, unique, ..Sort::default() };
            let items: Vec<Value> = ints.iter().map(|int| Value::int(int >> shift)).collect();
            prop_assert!(agrees_with_comparing(sort, &items));
        }
    }

    #[test]
    fn groups_move_together() {
        let sort =
            Sort { stride: 2, path: KeyPath::parse(&"end 1".into()).unwrap(), ..Sort::default() };
        let sorted = sort.run(&Value::from("a {1 z} b {2 y}").list().unwrap());
        assert_eq!(sorted.unwrap(), "b {2 y} a {1 z}");
    }
}
