//! The guard for the few places that recurse on the native stack.

/// Recursion this shallow fits on any thread, so the stack's extent need not be looked up.
const SHALLOW: usize = 8;
const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 2 * 1024 * 1024;

/// Runs one level of a recursion, on a fresh stack segment if the current one is nearly full.
/// The caller bounds `depth`, and raises a Tcl error past its bound.
#[inline]
pub fn guarded<T>(depth: usize, level: impl FnOnce() -> T) -> T {
    if depth < SHALLOW { level() } else { stacker::maybe_grow(RED_ZONE, SEGMENT, level) }
}
