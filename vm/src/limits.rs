//! Bounds on depth, and the periodic check that lets a script be stopped.

use crate::{Interp, Realm};
use rachis_runtime::{Error, Result, budget};

/// Calls and jumps between checks.
pub(crate) const FUEL: i32 = 10_000;

/// The deepest that builtins may call one another on the native stack.
pub(crate) const MOST_NATIVE_DEPTH: usize = 4000;

/// The most frames that there may be, whatever the recursion limit.
const MOST_FRAMES: usize = 10_000_000;

#[cold]
pub(crate) fn too_deep() -> Error {
    Error::new("too many nested evaluations (infinite loop?)").with_code("TCL LIMIT STACK")
}

impl Interp {
    /// How deeply scripts are nested.
    pub fn depth(&self) -> usize {
        (self.fiber.depth_below + self.fiber.frames.len())
            .saturating_sub(self.fiber.continuations.len() + 2)
    }

    pub(crate) fn update_frame_limit(&mut self) {
        // The host's two frames and the outermost script are not levels.
        let limit = self.realm.recursion_limit().min(MOST_FRAMES) + 3;
        self.frame_limit =
            limit.saturating_sub(self.fiber.depth_below) + self.fiber.continuations.len();
    }

    pub fn set_recursion_limit(&mut self, realm: &Realm, limit: usize) {
        realm.recursion_limit.set(limit);
        self.update_frame_limit();
    }

    /// Fails if there is no room for another frame.
    #[inline]
    pub(crate) fn check_depth(&self) -> Result<()> {
        if self.fiber.frames.len() < self.frame_limit { Ok(()) } else { Err(too_deep()) }
    }

    /// The calls and jumps made so far.
    pub fn steps(&self) -> u64 {
        self.steps.wrapping_add((FUEL - self.fuel) as u64)
    }

    /// Makes the next call or jump a checkpoint.
    pub(crate) fn check_soon(&mut self) {
        (self.steps, self.fuel) = (self.steps().wrapping_sub(FUEL as u64), 0);
    }

    /// Counts one call or jump.
    #[inline]
    pub(crate) fn tick(&mut self) -> Result<()> {
        self.fuel -= 1;
        if self.fuel < 0 { self.checkpoint() } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn checkpoint(&mut self) -> Result<()> {
        (self.steps, self.fuel) = (self.steps(), FUEL);
        self.postponed.take().map_or(Ok(()), Err)?;
        budget::check_overrun()?;
        budget::poll()
    }
}
