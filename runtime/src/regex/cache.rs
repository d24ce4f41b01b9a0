//! Keeps compiled patterns: on their values, and in a small table for the values that are too
//! short to cache anything or are built anew for each use.

use super::{Flags, Regex};
use crate::value::Recent;
use crate::{Result, Value};
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

const BUCKETS: usize = 64;
const WAYS: usize = 4;

/// A longer pattern is kept only for as long as its value is.
const MAX_PATTERN_BYTES: usize = 4096;

/// The newest entries come first.
type Bucket = Vec<(Box<[u8]>, Rc<Regex>)>;

thread_local! {
    static RECENT: Recent<Regex> = const { Recent::new() };
    static TABLE: RefCell<[Bucket; BUCKETS]> =
        const { RefCell::new([const { Vec::new() }; BUCKETS]) };
}

/// The compiled form of `pattern`.
#[inline]
pub fn compile(pattern: &Value, flags: Flags) -> Result<Rc<Regex>> {
    let flags = Flags { dialect: crate::dialect::current(), ..flags };
    pattern.parsed(&RECENT, |regex| regex.flags == flags, || look_up(&pattern.text(), flags))
}

#[inline(never)]
fn look_up(pattern: &[u8], flags: Flags) -> Result<Rc<Regex>> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Regex::new(pattern, flags).map(Rc::new);
    }
    let hash = foldhash::fast::FixedState::default().hash_one(pattern);
    TABLE.with_borrow_mut(|table| {
        let bucket = &mut table[hash as usize % BUCKETS];
        let known = bucket.iter().find(|(text, regex)| **text == *pattern && regex.flags == flags);
        if let Some((_, regex)) = known {
            return Ok(regex.clone());
        }
        let regex = Rc::new(Regex::new(pattern, flags)?);
        bucket.truncate(WAYS - 1);
        bucket.insert(0, (pattern.into(), regex.clone()));
        Ok(regex)
    })
}
