//! A stable merge sort for comparisons that can fail, or contradict themselves.

use crate::Result;
use std::cmp::Ordering;

/// Sorts `items`. If `unique`, only the last of those that compare equal is kept.
///
/// Runs are merged as the carries of a binary counter, so a script sees the pairs that tclsh
/// would show it, in the same order.
pub(super) fn sort<T: Copy>(
    items: impl ExactSizeIterator<Item = T>,
    unique: bool,
    mut compare: impl FnMut(T, T) -> Result<Ordering>,
) -> Result<Vec<T>> {
    let (total, mut spare) = (items.len(), Vec::new());
    let (mut out, mut starts) =
        (Vec::with_capacity(total), smallvec::SmallVec::<[usize; 32]>::new());
    for (number, item) in items.enumerate() {
        let mut right = out.len();
        out.push(item);
        let merges =
            if number + 1 == total { starts.len() } else { number.trailing_ones() as usize };
        for left in starts.drain(starts.len() - merges..).rev() {
            spare.clear();
            spare.extend_from_slice(&out[left..right]);
            merge(&mut out, left, &spare, unique, &mut compare)?;
            right = left;
        }
        starts.push(right);
    }
    Ok(out)
}

/// Merges `left`, a copy of the run at `start`, with the rest of `out` after it.
#[inline]
fn merge<T: Copy>(
    out: &mut Vec<T>,
    start: usize,
    mut left: &[T],
    unique: bool,
    compare: &mut impl FnMut(T, T) -> Result<Ordering>,
) -> Result<()> {
    let (mut write, mut right) = (start, start + left.len());
    while let (Some((&a, rest)), Some(&b)) = (left.split_first(), out.get(right)) {
        let order = compare(a, b)?;
        let take_right = order.is_gt() || (unique && order.is_eq());
        out[write] = if take_right { b } else { a };
        left = if order.is_gt() { left } else { rest };
        (write, right) = (write + 1, right + usize::from(take_right));
    }
    out[write..][..left.len()].copy_from_slice(left);
    out.drain(write + left.len()..right);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_are_compared_in_the_order_of_tclsh() {
        let mut seen = Vec::new();
        let sorted = sort([3, 1, 2, 5, 4].into_iter(), false, |a, b| {
            seen.push(a * 10 + b);
            Ok(a.cmp(&b))
        });
        assert_eq!(sorted.unwrap(), [1, 2, 3, 4, 5]);
        assert_eq!(seen, [31, 25, 12, 32, 35, 14, 24, 34, 54]);
    }

    #[test]
    fn a_contradictory_order_loses_nothing() {
        let mut sorted = sort(0..100, false, |a, b| Ok(((a * 7 + b) % 3).cmp(&1))).unwrap();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(0..100));
    }
}
