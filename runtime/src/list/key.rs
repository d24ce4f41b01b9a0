//! What `lsort` and `lsearch` compare: which part of an element, and as what.

use crate::{Index, Result, Value, error, text};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// How keys are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Collation {
    #[default]
    Ascii,
    Dictionary,
    Integer,
    Real,
}

/// Where a null comes among the bytes of sorted text: after ASCII, as Tcl's two-byte form puts it.
pub(super) const NULL_RANK: u8 = 0xc0;

/// The order of `-ascii`.
pub(super) fn compare_ascii(left: &[u8], right: &[u8]) -> Ordering {
    compare_after(text::common_prefix(left, right), left, right)
}

/// The same, for texts whose first difference, if they have one, is at `same`.
#[inline(always)]
fn compare_after(same: usize, left: &[u8], right: &[u8]) -> Ordering {
    let rank = |byte: u8| if byte == 0 { NULL_RANK } else { byte };
    match left.get(same).zip(right.get(same)) {
        Some((&a, &b)) => rank(a).cmp(&rank(b)),
        None => left.len().cmp(&right.len()),
    }
}

impl Collation {
    /// Compares two keys, which must be numbers if the collation is numeric.
    #[inline(always)]
    pub(super) fn compare(self, nocase: bool, left: &Value, right: &Value) -> Result<Ordering> {
        if self == Collation::Ascii
            && !nocase
            && let (Some(a), Some(b)) = (left.inline_text(), right.inline_text())
        {
            let same = (left.inline_bits() ^ right.inline_bits()).trailing_zeros() / 8;
            return Ok(compare_after(same as usize, a, b));
        }
        self.compare_any(nocase, left, right)
    }

    fn compare_any(self, nocase: bool, left: &Value, right: &Value) -> Result<Ordering> {
        Ok(match self {
            Collation::Ascii if nocase => text::compare_nocase(&left.text(), &right.text()),
            Collation::Ascii => compare_ascii(&left.text(), &right.text()),
            Collation::Dictionary => text::compare_dictionary(&left.text(), &right.text()),
            Collation::Integer => left.to_wide()?.cmp(&right.to_wide()?),
            Collation::Real => {
                left.to_double()?.partial_cmp(&right.to_double()?).unwrap_or(Ordering::Equal)
            }
        })
    }
}

/// The value of `-index`: the way from an element to its key.
#[derive(Clone, Debug, Default)]
pub struct KeyPath(pub(super) SmallVec<[Index; 2]>);

impl KeyPath {
    pub fn parse(indices: &Value) -> Result<KeyPath> {
        let step = |word: &Value| match Index::parse(word)? {
            Index::Start(..0) | Index::End(1..) => {
                Err(error!("index \"{word}\" cannot select an element from any list")
                    .with_code("TCL VALUE INDEXOUTOFRANGE"))
            }
            index => Ok(index),
        };
        let mut path = KeyPath::default();
        for (number, word) in indices.list()?.iter().enumerate() {
            let note = format_args!("-index option item number {number}");
            path.0.push(step(word).map_err(|error| error.with_note(note))?);
        }
        Ok(path)
    }
}

/// A list seen as groups of elements, each with a key.
pub(super) struct Groups<'a> {
    pub items: &'a [Value],
    pub stride: usize,
    /// The element of each group that holds the key.
    pub offset: usize,
    /// The way from that element to the key.
    pub path: &'a [Index],
}

impl<'a> Groups<'a> {
    /// `command` is the name for `errorCode`.
    #[inline]
    pub fn new(
        items: &'a [Value],
        stride: usize,
        path: &'a KeyPath,
        command: &str,
    ) -> Result<Self> {
        let mut groups = Groups { items, stride, offset: 0, path: &path.0 };
        if stride == 1 {
            return Ok(groups);
        }
        if !items.len().is_multiple_of(stride) {
            return Err(error!("list size must be a multiple of the stride length")
                .with_code(format!("TCL OPERATION {command} BADSTRIDE")));
        }
        if let Some((first, rest)) = groups.path.split_first() {
            groups.path = rest;
            groups.offset = first.within(stride).ok_or_else(|| {
                error!("when used with \"-stride\", the leading \"-index\" value must be within the group")
                    .with_code(format!("TCL OPERATION {command} BADINDEX"))
            })?;
        }
        Ok(groups)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.items.len() / self.stride
    }

    /// Whether each element is its own key.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.stride == 1 && self.path.is_empty()
    }

    #[inline]
    pub fn group(&self, number: usize) -> &'a [Value] {
        &self.items[number * self.stride..][..self.stride]
    }

    #[inline]
    pub fn key(&self, number: usize) -> Result<Value> {
        let item = &self.items[number * self.stride + self.offset];
        if let ([Index::Start(at)], Some(items)) = (self.path, item.as_list())
            && let Some(key) = items.at(*at)
        {
            return Ok(key.clone());
        }
        let mut key = item.clone();
        for &index in self.path {
            key = super::element(&key, index)?.ok_or_else(|| missing(&key, index))?;
        }
        Ok(key)
    }
}

#[cold]
fn missing(sublist: &Value, index: Index) -> crate::Error {
    let position = index.resolve(super::length(sublist).unwrap_or(0));
    error!("element {position} missing from sublist \"{sublist}\"")
        .with_code("TCL OPERATION LSORT INDEXFAILED")
}
