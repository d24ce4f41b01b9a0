//! Bounds on depth, steps and time, and the periodic check that lets a script be stopped.

use crate::{HostLimits, Interp, Realm};
use rachis_runtime::error::{Fatal, Halt};
use rachis_runtime::{Error, Result, budget};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

/// The most calls and jumps between checks.
pub(crate) const FUEL: i32 = 10_000;

/// The most slow instructions between readings of the clock, under a time limit.
const CLOCK_PERIOD: u8 = 32;

/// The deepest that builtins may call one another on the native stack. Under the default recursion
/// limit it is a quarter of this.
pub(crate) const MOST_NATIVE_DEPTH: usize = 4000;

/// The most frames that there may be, whatever the recursion limit.
const MOST_FRAMES: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resource {
    /// Calls and jumps.
    Steps,
    Time,
}

/// Is told that a realm has reached a limit, and may raise it.
type LimitHandler = fn(&mut Interp, &Rc<Realm>, Resource);

/// One realm's limits. They bind its children too, whose steps count as its own.
#[derive(Default)]
pub(crate) struct Limits {
    steps: Cell<u64>,
    most_steps: Cell<Option<u64>>,
    deadline: Cell<Option<SystemTime>>,
    handler: Cell<Option<LimitHandler>>,
    /// What to raise when the realm next runs.
    cancellation: RefCell<Option<Error>>,
}

/// What a long builtin has to check, without the interpreter at hand.
#[derive(Default)]
pub(crate) struct Watch {
    /// The earliest of the realms' deadlines in force, and whose it is.
    deadline: Cell<Option<(SystemTime, u64)>>,
    pub host_deadline: Cell<Option<Instant>>,
    pub cancelled: OnceCell<Arc<AtomicBool>>,
    /// Set until the evaluation ends.
    pub halted: Cell<Option<Halt>>,
    /// Counts the checks that have left the clock alone.
    unclocked: Cell<u8>,
}

impl Watch {
    pub fn check(&self) -> Result<()> {
        self.check_halt()?;
        match self.deadline.get() {
            Some((deadline, realm)) if SystemTime::now() > deadline => {
                // If the error is dropped, the very next check finds the same.
                self.unclocked.set(CLOCK_PERIOD - 1);
                Err(exceeded(Resource::Time, realm))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.cancelled.get().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Fails if the host wants the evaluation stopped.
    pub fn check_halt(&self) -> Result<()> {
        let is_late = || self.host_deadline.get().is_some_and(|end| Instant::now() > end);
        let why = (self.halted.get())
            .or_else(|| self.is_cancelled().then_some(Halt::Cancelled))
            .or_else(|| is_late().then_some(Halt::Time));
        self.halted.set(why);
        why.map_or_else(budget::check_ceiling, |why| Err(Error::halt(why)))
    }

    /// Whether a full check is worth its cost. One instruction can take long, or allocate much.
    #[inline]
    pub fn wants_check(&self) -> bool {
        self.unclocked.update(|count| (count + 1) % CLOCK_PERIOD);
        self.unclocked.get() == 0
            || self.halted.get().is_some()
            || self.is_cancelled()
            || budget::is_over_ceiling()
    }
}

#[cold]
pub(crate) fn too_deep() -> Error {
    Error::new("too many nested evaluations (infinite loop?)").with_code("TCL LIMIT STACK")
}

fn exceeded(resource: Resource, realm: u64) -> Error {
    let mut error = Error::halt(if resource == Resource::Steps { Halt::Steps } else { Halt::Time });
    error.fatal = Some(Fatal::Limit(realm));
    error
}

impl Realm {
    /// This realm and its ancestors.
    pub(crate) fn lineage(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Realm>> {
        std::iter::successors(Some(self), |realm| realm.parent())
    }

    pub fn step_limit(&self) -> Option<u64> {
        self.limits.most_steps.get()
    }

    pub fn deadline(&self) -> Option<SystemTime> {
        self.limits.deadline.get()
    }

    pub fn on_limit(&self, handler: LimitHandler) {
        self.limits.handler.set(Some(handler));
    }

    fn has_exceeded(&self, resource: Resource) -> bool {
        match resource {
            Resource::Steps => self.step_limit().is_some_and(|most| self.limits.steps.get() > most),
            Resource::Time => self.deadline().is_some_and(|deadline| SystemTime::now() > deadline),
        }
    }
}

impl Interp {
    /// How deeply scripts are nested.
    pub(crate) fn depth(&self) -> usize {
        (self.fiber.depth_below + self.fiber.frames.len())
            .saturating_sub(self.fiber.continuations.len() + 2)
    }

    /// How deeply the current realm's scripts are nested.
    pub fn realm_depth(&self) -> usize {
        self.depth().saturating_sub(self.depth_at_entry + 1)
    }

    pub(crate) fn update_frame_limit(&mut self) {
        // The host's two frames and the outermost script are not levels.
        let own = self.realm.recursion_limit().saturating_add(self.depth_at_entry);
        self.most_depth =
            own.min(self.host.limits.depth.unwrap_or(usize::MAX)).min(MOST_FRAMES) + 3;
        self.apply_frame_limit();
    }

    /// Works out the current fiber's share of the depth.
    #[inline(always)]
    pub(crate) fn apply_frame_limit(&mut self) {
        self.frame_limit =
            self.most_depth.saturating_sub(self.fiber.depth_below) + self.fiber.continuations.len();
    }

    pub fn set_recursion_limit(&mut self, realm: &Realm, limit: usize) {
        realm.recursion_limit.set(limit);
        self.update_frame_limit();
    }

    /// Sets the count of steps, since the realm was made, past which it stops.
    pub fn set_step_limit(&mut self, realm: &Realm, most: Option<u64>) {
        realm.limits.most_steps.set(most);
        self.refuel();
    }

    pub fn set_deadline(&mut self, realm: &Realm, deadline: Option<SystemTime>) {
        realm.limits.deadline.set(deadline);
        self.refuel();
    }

    /// Makes `realm` raise `error` as soon as it runs again.
    pub fn cancel_realm(&mut self, realm: &Realm, error: Error) {
        realm.limits.cancellation.replace(Some(error));
        self.refuel();
    }

    /// Fails if there is no room for another frame.
    #[inline]
    pub(crate) fn check_depth(&self) -> Result<()> {
        if self.fiber.frames.len() < self.frame_limit { Ok(()) } else { Err(too_deep()) }
    }

    /// The calls and jumps that the current realm has made.
    pub fn steps(&self) -> u64 {
        self.realm.limits.steps.get() + (self.tank - self.fuel) as u64
    }

    /// Charges the fuel used to the current realm, and takes as much more as its limits allow.
    pub(crate) fn refuel(&mut self) {
        let used = (self.tank - self.fuel) as u64;
        let is_stopping = self.postponed.is_some() || self.watch.halted.get().is_some();
        let (mut tank, mut deadline) = (if is_stopping { 0 } else { FUEL as u64 }, None);
        let HostLimits { steps, time, memory, .. } = self.host.limits;
        if let Some(spent) = &mut self.host.spent {
            spent.steps += used;
            let slice = self.slicing.end.filter(|_| self.slicing.pause.is_none());
            let ends = steps.into_iter().chain(slice.map(|end| end - 1));
            tank = ends.fold(tank, |tank, end| tank.min(end.saturating_sub(spent.steps)));
        }
        for realm in self.realm.lineage() {
            let limits = &realm.limits;
            limits.steps.set(limits.steps.get() + used);
            tank = tank.min(
                limits
                    .most_steps
                    .get()
                    .map_or(tank, |most| most.saturating_sub(limits.steps.get())),
            );
            if limits.cancellation.borrow().is_some() {
                tank = 0;
            }
            deadline = deadline
                .into_iter()
                .chain(limits.deadline.get().map(|moment| (moment, realm.id())))
                .min();
        }
        (self.tank, self.fuel) = (tank as i32, tank as i32);
        self.watch.deadline.set(deadline);
        let is_watched = is_stopping
            || deadline.is_some()
            || time.is_some()
            || memory.is_some()
            || self.slicing.end.is_some()
            || self.profiler.is_some()
            || self.watch.cancelled.get().is_some();
        self.chain_mask = if is_watched { 0 } else { u32::MAX };
    }

    /// Counts one call or jump.
    #[inline]
    pub fn tick(&mut self) -> Result<()> {
        self.fuel -= 1;
        if self.fuel < 0 { self.checkpoint() } else { Ok(()) }
    }

    /// Fails if the script has to stop.
    #[cold]
    pub fn checkpoint(&mut self) -> Result<()> {
        let postponed = self.postponed.take();
        self.refuel();
        postponed.map_or(Ok(()), Err)?;
        let steps = self.host.spent.map_or(0, |spent| spent.steps);
        if self.host.limits.steps.is_some_and(|most| steps > most) {
            return Err(self.halt(Halt::Steps));
        }
        self.watch.check_halt()?;
        if self.slicing.end.is_some_and(|end| steps >= end) {
            self.slicing.pause.get_or_insert(Duration::ZERO);
            self.refuel();
        }
        for realm in self.realm.clone().lineage() {
            realm.limits.cancellation.take().map_or(Ok(()), Err)?;
            for resource in [Resource::Steps, Resource::Time] {
                if realm.has_exceeded(resource)
                    && let Some(handler) = realm.limits.handler.take()
                {
                    handler(self, realm, resource);
                    realm.on_limit(handler);
                }
                if realm.has_exceeded(resource) {
                    return Err(exceeded(resource, realm.id()));
                }
            }
        }
        if self.is_jim() {
            self.deliver_signals()?;
        }
        budget::check_overrun()
    }
}
