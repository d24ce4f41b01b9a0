//! What the host's calls into the machine have in common: their limits, and being halted.

use crate::Interp;
use crate::limits::too_deep;
use rachis_runtime::budget::{self, Account};
use rachis_runtime::error::{Fatal, Halt};
use rachis_runtime::{Error, Result, number, stack};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What an evaluation may allocate however full the interpreter is, so that it can free something.
const SPARE_BYTES: usize = 64 * 1024;

/// The host's limits, which bind every realm. Steps and time are for one evaluation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HostLimits {
    pub steps: Option<u64>,
    pub time: Option<Duration>,
    pub memory: Option<usize>,
    pub depth: Option<usize>,
}

/// What one evaluation has used.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    pub steps: u64,
    pub time: Duration,
}

#[derive(Default)]
pub(crate) struct Host {
    pub limits: HostLimits,
    /// Of the evaluation in progress.
    pub spent: Option<Spent>,
    account: Account,
    /// `tcl_precision`, between evaluations.
    precision: u8,
}

impl Host {
    /// Makes whatever is made or freed from here on count for this machine. Returns the account
    /// to go back to, if another machine is in the middle of an evaluation.
    pub fn use_account(&self) -> Option<Account> {
        self.account.activate().filter(|_| budget::nesting() > 0)
    }
}

impl Interp {
    pub fn host_limits(&self) -> HostLimits {
        self.host.limits
    }

    /// Takes effect at the next evaluation.
    pub fn set_host_limits(&mut self, limits: HostLimits) {
        if limits.depth != std::mem::replace(&mut self.host.limits, limits).depth {
            let depth = limits.depth.unwrap_or(crate::realm::DEFAULT_RECURSION_LIMIT);
            self.set_recursion_limit(&self.root.clone(), depth);
        }
    }

    /// A flag that any thread may set, to halt the evaluation in progress or else the next.
    pub fn cancellation_flag(&self) -> Arc<AtomicBool> {
        self.watch.cancelled.get_or_init(Arc::default).clone()
    }

    /// Stops the evaluation in progress. If the error is dropped, the next check raises another.
    pub fn halt(&mut self, why: Halt) -> Error {
        self.watch.halted.set(Some(why));
        self.refuel();
        Error::halt(why)
    }

    pub fn is_evaluating(&self) -> bool {
        self.host.spent.is_some()
    }

    /// Runs `work` as one evaluation, under the host's limits, unless one is in progress.
    pub fn evaluate<T>(&mut self, work: impl FnOnce(&mut Interp) -> Result<T>) -> Result<T> {
        self.go_on_evaluating(&mut Spent::default(), work)
    }

    /// The same, for an evaluation that has already used `spent`.
    pub(crate) fn go_on_evaluating<T>(
        &mut self,
        spent: &mut Spent,
        work: impl FnOnce(&mut Interp) -> Result<T>,
    ) -> Result<T> {
        if self.host.spent.is_some() {
            return work(self);
        }
        let _thread = ThreadState::enter(self)?;
        let start = self.host.limits.time.map(|_| Instant::now());
        let left = self.host.limits.time.map(|time| time.saturating_sub(spent.time));
        self.watch.host_deadline.set(start.zip(left).and_then(|(now, left)| now.checked_add(left)));
        self.refuel();
        self.host.spent = Some(*spent);
        self.refuel();

        // Inside another machine's command, there is no knowing how much of the stack is used.
        let depth = if budget::nesting() > 1 { usize::MAX } else { 0 };
        let outcome = self.watch.check_halt().and_then(|()| stack::guarded(depth, || work(self)));

        // What was raised where errors are ignored still ends the evaluation.
        let ignored = self.postponed.take().map_or(Ok(()), Err).and(budget::check_overrun());
        let halted = self.watch.halted.take().map_or(Ok(()), |why| Err(Error::halt(why)));
        self.refuel();
        spent.steps = self.host.spent.take().map_or(0, |spent| spent.steps);
        spent.time += start.map_or(Duration::ZERO, |start| start.elapsed());
        self.watch.host_deadline.set(None);
        self.host.precision = number::precision();
        let outcome = match outcome {
            Err(error) if error.fatal.is_some() => Err(error),
            _ => halted.and(ignored).and(budget::check_ceiling()).and(outcome),
        };
        if let (Err(error), Some(flag)) = (&outcome, self.watch.cancelled.get())
            && error.fatal == Some(Fatal::Halt(Halt::Cancelled))
        {
            flag.store(false, Ordering::Relaxed);
        }
        outcome
    }
}

/// How many machines' evaluations may be in progress on one thread, through hosts' commands.
const MOST_NESTING: usize = 100;

/// The thread's settings from before an evaluation. They come back even after a panic.
struct ThreadState {
    account: Option<Account>,
    ceiling: usize,
    watchdog: Option<budget::Watchdog>,
    precision: u8,
    dialect: rachis_runtime::Dialect,
}

impl ThreadState {
    fn enter(interp: &Interp) -> Result<ThreadState> {
        if budget::nesting() >= MOST_NESTING {
            return Err(too_deep());
        }
        let (account, watch) = (interp.host.use_account(), interp.watch.clone());
        let allowed = |limit: usize| {
            let held = budget::used().min(limit.saturating_mul(4));
            limit.max(held.saturating_add(SPARE_BYTES))
        };
        let outer = ThreadState {
            account,
            ceiling: budget::allow(interp.host.limits.memory.map(allowed)),
            watchdog: budget::set_watchdog(Some(Rc::new(move || watch.check()))),
            precision: number::precision(),
            dialect: rachis_runtime::dialect::replace(interp.realm.dialect()),
        };
        number::set_precision(interp.host.precision);
        budget::set_nesting(budget::nesting() + 1);
        Ok(outer)
    }
}

impl Drop for ThreadState {
    fn drop(&mut self) {
        budget::set_nesting(budget::nesting() - 1);
        number::set_precision(self.precision);
        rachis_runtime::dialect::replace(self.dialect);
        budget::set_watchdog(self.watchdog.take());
        budget::restore_ceiling(self.ceiling);
        self.account.as_ref().map(Account::activate);
    }
}
