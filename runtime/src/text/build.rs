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
        _ => out.extend_from_slice(text),
    }
    Ok(())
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
    if let Some(text) = value.as_text() {
        push(out, text)
    } else if let Some(int) = value.as_int() {
        push(out, itoa::Buffer::new().format(int).as_bytes())
    } else {
        push(out, &value.text())
    }
}
