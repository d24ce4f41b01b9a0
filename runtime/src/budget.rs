//! Bounds on the memory and time that work on values may take.
//!
//! Values never leave their thread, so the accounts are per thread.

use crate::{Error, Result};
use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// The most bytes that one string, or the elements of one list, may occupy.
pub const MAX_VALUE_BYTES: usize = i32::MAX as usize;

/// Requests below this size skip the trial allocation.
const LARGE: usize = 1 << 24;

/// Decides whether long-running work may go on.
pub type Watchdog = Rc<dyn Fn() -> Result<()>>;

thread_local! {
    static USED: Cell<usize> = const { Cell::new(0) };
    static CEILING: Cell<usize> = const { Cell::new(usize::MAX) };
    static OVERRUN: Cell<bool> = const { Cell::new(false) };
    static WATCHDOG: RefCell<Option<Watchdog>> = const { RefCell::new(None) };
}

/// The bytes that this thread's values hold.
pub fn used() -> usize {
    USED.get()
}

/// Counts `bytes` as held, until a matching [`release`].
#[inline]
pub fn charge(bytes: usize) {
    USED.set(USED.get().wrapping_add(bytes));
}

#[inline]
pub fn release(bytes: usize) {
    USED.set(USED.get().wrapping_sub(bytes));
}

/// Sets the figure that [`used`] may not pass, and returns the previous one.
pub fn set_ceiling(bytes: usize) -> usize {
    CEILING.replace(bytes)
}

/// Sets the check behind [`poll`], and returns the previous one.
pub fn set_watchdog(watchdog: Option<Watchdog>) -> Option<Watchdog> {
    WATCHDOG.replace(watchdog)
}

/// Fails if time is up or the script was cancelled. A loop whose length a script controls calls
/// this about once a millisecond or more often: every few thousand rounds.
pub fn poll() -> Result<()> {
    WATCHDOG.with_borrow(Clone::clone).map_or(Ok(()), |watchdog| watchdog())
}

/// Fails unless a result of `bytes` may be built. Call it before allocating a size that a script
/// chose; compute the size with saturating arithmetic.
#[inline]
pub fn check_size(bytes: usize) -> Result<()> {
    if bytes > MAX_VALUE_BYTES {
        return Err(too_large());
    }
    if USED.get().saturating_add(bytes) > CEILING.get() {
        return Err(over_ceiling());
    }
    if bytes >= LARGE && Vec::<u8>::new().try_reserve_exact(bytes).is_err() {
        return Err(out_of_memory(bytes));
    }
    Ok(())
}

/// An empty vector with room for a number of items that a script chose.
#[inline]
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    check_size(capacity.saturating_mul(size_of::<T>()))?;
    Ok(Vec::with_capacity(capacity))
}

/// Makes room for `additional` more items in an output that can outgrow its input.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, additional: usize) -> Result<()> {
    if items.capacity() - items.len() >= additional { Ok(()) } else { grow(items, additional) }
}

#[inline(never)]
fn grow<T>(items: &mut Vec<T>, additional: usize) -> Result<()> {
    let needed = items.len().saturating_add(additional).saturating_mul(size_of::<T>());
    if needed > MAX_VALUE_BYTES {
        return Err(too_large());
    }
    if USED.get().saturating_add(needed) > CEILING.get() {
        return Err(over_ceiling());
    }
    items.try_reserve(additional).map_err(|_| out_of_memory(needed))
}

/// Records that a string form could not be made. Asking for one cannot fail, so the VM collects
/// the failure with [`check_overrun`] when the command ends.
pub(crate) fn note_overrun() {
    OVERRUN.set(true);
}

/// Fails once if a string form was too large since the last call.
#[inline]
pub fn check_overrun() -> Result<()> {
    if OVERRUN.get() {
        OVERRUN.set(false);
        return Err(if CEILING.get() == usize::MAX { too_large() } else { over_ceiling() });
    }
    Ok(())
}

#[cold]
fn too_large() -> Error {
    crate::error!("max size for a Tcl value ({MAX_VALUE_BYTES} bytes) exceeded")
        .with_code("TCL MEMORY")
}

#[cold]
fn out_of_memory(bytes: usize) -> Error {
    crate::error!("unable to alloc {bytes} bytes").with_code("TCL MEMORY")
}

/// The error for passing the ceiling.
#[cold]
pub fn over_ceiling() -> Error {
    Error::new("memory limit exceeded").with_code("TCL LIMIT MEMORY")
}

/// A vector whose capacity counts towards [`used`], and whose growth can fail.
#[derive(Debug)]
pub struct Buffer<T>(Vec<T>);

impl<T> Buffer<T> {
    #[inline]
    fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<T>()
    }

    /// Makes room for `additional` items, and lends the vector, which must not grow past that.
    #[inline]
    pub fn with_room(&mut self, additional: usize) -> Result<&mut Vec<T>> {
        if self.0.capacity() - self.0.len() < additional {
            let before = self.bytes();
            release(before);
            let grown = grow(&mut self.0, additional);
            charge(self.bytes());
            grown?;
        }
        Ok(&mut self.0)
    }

    /// Lends the vector for a change that needs no more capacity.
    #[inline]
    pub fn shrinking(&mut self) -> &mut Vec<T> {
        &mut self.0
    }

    /// Appends one item where a failure has nowhere to go. The next check sees the growth.
    #[inline]
    pub fn push_unbounded(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            release(self.bytes());
            self.0.reserve(1);
            charge(self.bytes());
        }
        self.0.push(item);
    }

    pub fn into_vec(mut self) -> Vec<T> {
        release(self.bytes());
        std::mem::take(&mut self.0)
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        let buffer = Buffer(items);
        charge(buffer.bytes());
        buffer
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Buffer(Vec::new())
    }
}

impl<T: Clone> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        self.0.clone().into()
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        release(self.bytes());
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
