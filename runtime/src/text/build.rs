//! Building a string of unknown length, without allocating when it turns out short.

use crate::{Result, Value, budget};
use std::cell::Cell;

/// Results up to this long are copied out, so that the buffer can be used again.
const REUSED: usize = 512;

thread_local! {
    static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// The string that `write` puts in an empty buffer.
#[inline]
pub fn build(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<Value> {
    let mut out = SCRATCH.take();
    out.reserve(REUSED);
    write(&mut out)?;
    if out.capacity() > REUSED {
        return Ok(Value::from_text_vec(out));
    }
    let built = Value::from_text(&out);
    out.clear();
    SCRATCH.set(out);
    Ok(built)
}

/// Appends `text`, within the memory budget.
#[inline(always)]
pub fn push(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    budget::reserve(out, text.len())?;
    match text {
        [] => {}
        [byte] => out.push(*byte),
        _ => extend(out, text),
    }
    Ok(())
}

/// From about this size `memcpy` uses `rep movsb`. Some AMD processors take ten times as long
/// over that when the two ends are nearly aligned, as they are in `"prefix $text"`.
pub(crate) const COPY_BYTES: usize = 2048;

/// Appends `text`, however long it is, without meeting the slow case of [`COPY_BYTES`].
#[inline(always)]
pub(crate) fn extend(out: &mut Vec<u8>, text: &[u8]) {
    #[inline(never)]
    fn in_pieces(out: &mut Vec<u8>, text: &[u8]) {
        out.reserve(text.len());
        text.chunks(COPY_BYTES).for_each(|piece| out.extend_from_slice(piece));
    }
    if text.len() <= COPY_BYTES { out.extend_from_slice(text) } else { in_pieces(out, text) }
}

/// Appends `count` copies of `byte`, within the memory budget.
#[inline]
pub fn pad(out: &mut Vec<u8>, byte: u8, count: usize) -> Result<()> {
    if count > 0 {
        budget::reserve(out, count)?;
        out.resize(out.len() + count, byte);
    }
    Ok(())
}

/// Appends the text of `value`, within the memory budget.
#[inline(always)]
pub fn push_value(out: &mut Vec<u8>, value: &Value) -> Result<()> {
    let Some((bits, length)) = value.packed_text() else { return push(out, &value.text()) };
    // A copy of a fixed size is two stores, where one of the exact size would be a call.
    let end = out.len() + length;
    if out.capacity() - out.len() < size_of::<u128>() {
        return push(out, &bits.to_le_bytes()[..length]);
    }
    out.extend_from_slice(&bits.to_le_bytes());
    out.truncate(end);
    Ok(())
}

/// The texts of `parts`, joined. A long result is allocated once.
#[inline]
pub fn joined(parts: &[Value]) -> Result<Value> {
    let size = |part: &Value| part.as_text().map_or(20, <[u8]>::len);
    let size = parts.iter().map(size).fold(0, usize::saturating_add);
    if size <= REUSED {
        return build(|out| parts.iter().try_for_each(|part| push_value(out, part)));
    }
    let mut joined = Value::text_with_room(size)?;
    parts.iter().try_for_each(|part| joined.append_text(&part.text()))?;
    Ok(joined)
}

/// The longest string that is put together on the native stack.
const SHORT: usize = 112;

/// The texts of `parts` joined, if each is text or a small integer and the whole is short.
/// If only one is not empty and it is on the heap, the result is that very value.
#[inline]
pub fn short<'a>(parts: impl IntoIterator<Item = &'a Value>) -> Option<Value> {
    let (mut buffer, mut length, mut last_counted) = ([0; SHORT + size_of::<u128>()], 0, None);
    for part in parts {
        let rest = buffer.get_mut(length..)?;
        length += if let Some((bits, size)) = part.packed_text() {
            *rest.first_chunk_mut()? = bits.to_le_bytes();
            size
        } else {
            let text = part.as_text()?;
            rest.get_mut(..text.len())?.copy_from_slice(text);
            last_counted = Some((part, text.len()));
            text.len()
        };
    }
    Some(match last_counted {
        Some((whole, size)) if size == length => whole.clone(),
        _ => Value::from_text(&buffer[..length]),
    })
}

/// The same, for two.
#[inline(never)]
pub fn short_pair(left: &Value, right: &Value) -> Option<Value> {
    left.join_inline(right).or_else(|| short([left, right]))
}
