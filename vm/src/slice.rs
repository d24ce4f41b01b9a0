//! Running one script a slice at a time. It has stacks of its own, so the host can use the machine
//! between slices.

use crate::coroutine::Coroutine;
use crate::frame::{Fiber, FrameKind, Scope};
use crate::host::Spent;
use crate::{CommandTrace, Interp, Realm, Step};
use rachis_runtime::error::Halt;
use rachis_runtime::{Error, Result, Value};
use std::mem::swap;
use std::rc::Rc;
use std::time::Duration;

/// How a slice ended.
pub enum Slice {
    Finished(Value),
    /// The script has nothing to do for this long.
    Paused(Duration),
}

type Start = Box<dyn FnOnce(&mut Interp) -> Result<Step>>;

/// A script between slices: the parts of the machine that say what is running.
pub(crate) struct Parked {
    start: Option<Start>,
    spent: Spent,
    fiber: Fiber,
    coroutine: Option<Rc<Coroutine>>,
    realm: Rc<Realm>,
    depth_at_entry: usize,
    raised: Option<Error>,
    ok_options: Option<Value>,
    stepping: Vec<Rc<CommandTrace>>,
}

#[derive(Default)]
pub(crate) struct Slicing {
    pub parked: Option<Box<Parked>>,
    /// While a slice runs: the evaluation's count of steps at which it ends.
    pub end: Option<u64>,
    /// Set once the slice should end, to how long the script can wait.
    pub pause: Option<Duration>,
}

impl Interp {
    /// Prepares to run in slices whatever `start` pushes, in place of any such script.
    pub fn start_slices(&mut self, start: impl FnOnce(&mut Interp) -> Result<Step> + 'static) {
        self.abandon_slices();
        let mut fiber = Fiber::default();
        let (code, global) = (self.code_cache.exit.clone(), self.root.global());
        // Like the machine's own: the global level, and the host waiting for the script.
        for base in 0..2 {
            fiber.push(code.clone(), global.clone(), Scope::GLOBAL, FrameKind::Exit, base);
        }
        self.slicing.parked = Some(Box::new(Parked {
            start: Some(Box::new(start)),
            spent: Spent::default(),
            fiber,
            coroutine: None,
            realm: self.root.clone(),
            depth_at_entry: 0,
            raised: None,
            ok_options: None,
            stepping: Vec::new(),
        }));
    }

    /// Runs the script for about `steps` steps, and then `tidy` under the same limits. `None` if
    /// there is no script. Only the host may call this, and not from a command.
    pub fn run_slice(
        &mut self,
        steps: u64,
        tidy: fn(&mut Interp, &Slice) -> Result<()>,
    ) -> Option<Result<Slice>> {
        let mut parked = self.slicing.parked.take()?;
        let mut spent = parked.spent;
        let end = spent.steps.saturating_add(steps.max(1));
        let mut is_over = false;
        let outcome = self.go_on_evaluating(&mut spent, |interp| {
            interp.slicing.end = Some(end);
            let outcome = interp.with_parked(&mut parked, |interp, start| {
                if let Some(start) = start {
                    let started = start(interp);
                    interp.deliver(started);
                }
                interp.run_frames().then(|| interp.take_outcome())
            });
            interp.slicing.end = None;
            let pause = interp.slicing.pause.take().unwrap_or_default();
            is_over = outcome.is_some();
            let slice = outcome
                .map_or(Ok(Slice::Paused(pause)), |it| interp.conclude(it).map(Slice::Finished));
            let tidied = tidy(interp, slice.as_ref().unwrap_or(&Slice::Paused(pause)));
            slice.and_then(|slice| tidied.map(|()| slice))
        });
        if !is_over {
            parked.spent = spent;
            self.slicing.parked = Some(parked);
            if outcome.is_err() {
                self.abandon_slices();
            }
        }
        Some(outcome)
    }

    /// Unwinds the paused script, if there is one, without running any more of it.
    pub(crate) fn abandon_slices(&mut self) {
        let Some(mut parked) = self.slicing.parked.take() else { return };
        let earlier = self.watch.halted.get();
        self.with_parked(&mut parked, |interp, _| {
            let halt = interp.halt(Halt::Cancelled);
            interp.interrupt(halt);
            drop(interp.dispatch());
        });
        self.postponed = None;
        self.watch.halted.set(earlier);
    }

    fn with_parked<T>(
        &mut self,
        parked: &mut Parked,
        work: impl FnOnce(&mut Interp, Option<Start>) -> T,
    ) -> T {
        self.exchange(parked);
        self.nested_runs += 1;
        let result = work(self, parked.start.take());
        self.nested_runs -= 1;
        self.exchange(parked);
        result
    }

    fn exchange(&mut self, parked: &mut Parked) {
        self.refuel();
        swap(&mut self.fiber, &mut parked.fiber);
        swap(&mut self.coroutine, &mut parked.coroutine);
        swap(&mut self.realm, &mut parked.realm);
        swap(&mut self.depth_at_entry, &mut parked.depth_at_entry);
        swap(&mut self.raised, &mut parked.raised);
        swap(&mut self.ok_options, &mut parked.ok_options);
        swap(&mut self.stepping, &mut parked.stepping);
        self.refuel();
        self.update_frame_limit();
        self.refresh_frames();
    }

    /// Whether the running builtin could end the slice, in place of blocking the thread.
    #[inline]
    pub fn can_pause(&self) -> bool {
        self.slicing.end.is_some() && self.nested_runs == 1
    }

    /// Ends the slice once the calling builtin returns, and calls `next` at the start of the next.
    /// The host is told that there is nothing to do for `idle`.
    pub fn pause(
        &mut self,
        idle: Duration,
        next: impl FnOnce(&mut Interp) -> Result<Step> + 'static,
    ) -> Result<Step> {
        self.slicing.pause = Some(idle);
        self.then(|interp, outcome| outcome.and_then(|_| next(interp)));
        Ok(Step::Done(Value::EMPTY))
    }
}
