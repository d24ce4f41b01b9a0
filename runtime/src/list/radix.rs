//! Stable sorting without comparisons: numbers by their bits, and text seven bytes at a time.

use super::key::NULL_RANK;
use crate::{Result, Value, budget};

/// An item to sort, with 64 bits that order it.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub bits: u64,
    /// The item's place before sorting.
    pub number: u32,
    /// Whether the next entry has an equal key. Set by sorting.
    pub tied: bool,
}

/// Sorts by `bits`. The entries arrive in order of `number`.
pub(super) fn sort_bits(entries: &mut [Entry]) {
    if entries.len() <= 16 {
        entries.sort_by_key(|entry| entry.bits);
    } else if !entries.is_sorted_by_key(|entry| entry.bits) {
        sort_many(entries);
    }
    for at in 1..entries.len() {
        entries[at - 1].tied = entries[at - 1].bits == entries[at].bits;
    }
    if let Some(last) = entries.last_mut() {
        last.tied = false;
    }
}

fn sort_many(entries: &mut [Entry]) {
    let least = entries.iter().map(|entry| entry.bits).min().unwrap_or(0);
    let varying =
        |bits: &dyn Fn(u64) -> u64| entries.iter().fold(0, |all, entry| all | bits(entry.bits));
    let passes = |varying: u64| varying.to_le_bytes().iter().filter(|&&byte| byte != 0).count();
    // Numbers either side of zero differ in every byte, but their distances from the least do not.
    let (plain, shifted) = (varying(&|bits| bits ^ least), varying(&|bits| bits - least));
    let (base, varying) =
        if passes(shifted) < passes(plain) { (least, shifted) } else { (0, plain) };
    if entries.len() < 32 << (passes(varying) / 2) {
        return entries
            .sort_unstable_by_key(|entry| u128::from(entry.bits) << 32 | u128::from(entry.number));
    }
    let mut spare = entries.to_vec();
    let (mut from, mut to) = (entries, &mut spare[..]);
    if passes(varying) % 2 == 1 {
        std::mem::swap(&mut from, &mut to);
    }
    for shift in (0..64).step_by(8).filter(|shift| varying >> shift & 0xff != 0) {
        let digit = |entry: &Entry| usize::from(((entry.bits - base) >> shift) as u8);
        let mut places = [0_u32; 256];
        from.iter().for_each(|entry| places[digit(entry)] += 1);
        places.iter_mut().fold(0, |before, place| before + std::mem::replace(place, before));
        for entry in from.iter() {
            let place = &mut places[digit(entry)];
            to[*place as usize] = *entry;
            *place += 1;
        }
        std::mem::swap(&mut from, &mut to);
    }
}

/// The bytes of text that one entry holds. Its last byte says how many are left, up to one more.
const CHUNK: usize = 7;

/// How text is turned into bits.
#[derive(Clone, Copy)]
pub(super) struct TextOrder {
    /// All ones for a decreasing order.
    pub flip: u64,
    /// Whether a null has [`NULL_RANK`].
    pub late_nulls: bool,
}

impl TextOrder {
    #[inline]
    fn bits(self, key: &Value, depth: usize) -> u64 {
        if let Some(text) = key.inline_text().filter(|_| depth == 0) {
            // The high word of an inline value is its tag and then its first seven bytes.
            return self.finish(((key.bits() >> 64) as u64).swap_bytes() << 8, text.len());
        }
        let text = key.text();
        let text = text.get(depth..).unwrap_or_default();
        let length = text.len();
        let bits = match text.first_chunk() {
            Some(bytes) => u64::from_be_bytes(*bytes),
            None => {
                (text.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)) << 8)
                    << (8 * (CHUNK - length))
            }
        };
        self.finish(bits, length)
    }

    /// `bits` starts with the first of the `length` bytes that are left.
    #[inline]
    fn finish(self, mut bits: u64, length: usize) -> u64 {
        const LOW: u64 = u64::from_ne_bytes([0x7f; 8]);
        let length = length.min(CHUNK + 1);
        if self.late_nulls {
            let nulls =
                !(((bits & LOW) + LOW) | bits | LOW) & !(u64::MAX >> (8 * length.min(CHUNK)));
            bits |= (nulls >> 7) * u64::from(NULL_RANK);
        }
        (bits & !0xff | length as u64) ^ self.flip
    }

    /// Sorts by the text of `keys`, which the entries' numbers index.
    pub fn sort(self, entries: &mut [Entry], keys: &[Value]) -> Result<()> {
        let mut pending = smallvec::SmallVec::<[_; 8]>::new();
        pending.push((0..entries.len(), 0));
        let mut work = 0;
        while let Some((range, depth)) = pending.pop() {
            let (mut start, run) = (range.start, &mut entries[range]);
            for entry in run.iter_mut() {
                entry.bits = self.bits(&keys[entry.number as usize], depth);
            }
            sort_bits(run);
            for tie in run.chunk_by(|entry, _| entry.tied) {
                if tie.len() > 1 && usize::from((tie[0].bits ^ self.flip) as u8) > CHUNK {
                    let depth = depth + CHUNK;
                    pending
                        .push((start..start + tie.len(), depth + shared_length(tie, keys, depth)?));
                }
                start += tie.len();
            }
            work += run.len();
            if work > 1 << 14 {
                work = 0;
                budget::poll()?;
            }
        }
        Ok(())
    }
}

/// A number of bytes from `depth` on that all these keys share, so that sorting can skip them.
fn shared_length(entries: &[Entry], keys: &[Value], depth: usize) -> Result<usize> {
    let first = keys[entries[0].number as usize].text();
    let mut shared = first.get(depth..).unwrap_or_default();
    for entry in &entries[1..] {
        let text = keys[entry.number as usize].text();
        let text = text.get(depth..).unwrap_or_default();
        budget::pace(shared.len())?;
        if !text.starts_with(shared) {
            shared = &shared[..shared.iter().zip(text).take_while(|(a, b)| a == b).count()];
        }
        if shared.len() < CHUNK {
            return Ok(0);
        }
    }
    Ok(shared.len())
}
