//! The border between the host's code and the machine. Errors are translated at it, and a panic is
//! carried around the machine, so that its stacks unwind in order.

use crate::{Error, Result, Value};
use rachis_runtime::Error as Exception;
use rachis_runtime::budget;
use rachis_runtime::error::Halt;
use rachis_vm::Interp as Machine;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

pub type Outcome<T> = rachis_runtime::Result<T>;

const BROKEN: &str = "the interpreter cannot be used: a panic passed through it";

/// What the API keeps with a machine.
#[derive(Default)]
pub struct Host {
    /// One of each type.
    states: Vec<Box<dyn Any>>,
    /// The last error given to a command, and what to raise if the command passes it on.
    passing: Option<(Error, Exception)>,
    /// A command's panic, on its way to the outermost call.
    panic: Option<Box<dyn Any + Send>>,
    /// How many calls from commands into the machine have not returned.
    callbacks: usize,
}

impl Host {
    pub fn of(machine: &mut Machine) -> &mut Host {
        let host = machine.embedder.get_or_insert_with(|| Box::new(Host::default()));
        host.downcast_mut().expect("nothing else is kept there")
    }

    pub fn state<T: Any>(&mut self) -> Option<&mut T> {
        self.states.iter_mut().find_map(|state| state.downcast_mut())
    }

    pub fn set_state<T: Any>(&mut self, state: T) {
        match self.state() {
            Some(old) => *old = state,
            None => self.states.push(Box::new(state)),
        }
    }
}

/// A call from outside any command.
pub fn enter<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Result<T> {
    if machine.is_evaluating() {
        return Err(Error::new(BROKEN));
    }
    let outcome = work(machine);
    let host = Host::of(machine);
    host.passing = None;
    if let Some(payload) = host.panic.take() {
        panic::resume_unwind(payload);
    }
    outcome.map_err(|exception| {
        // Writing out the message is bounded too, though the script has ended.
        let room = machine.host_limits().memory.map(|limit| budget::used().saturating_add(limit));
        let ceiling = budget::allow(room);
        let error = Error::from_exception(&exception);
        drop(budget::check_overrun());
        budget::restore_ceiling(ceiling);
        error
    })
}

/// Prepares a value for the host. A small list can stand for a vast string, so under a memory limit
/// the string is made now, while the limit is in force.
pub fn hand_over(machine: &Machine, value: rachis_runtime::Value) -> Outcome<Value> {
    if value.is_counted() && machine.host_limits().memory.is_some() {
        value.text();
        budget::check_overrun()?;
    }
    Ok(Value(value))
}

/// A call from a command.
pub fn call_back<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Outcome<T>,
) -> Result<T> {
    Host::of(machine).callbacks += 1;
    // The command may be looping, and ignoring the errors of scripts that take no step.
    let outcome = machine.tick().and_then(|()| work(machine));
    let host = Host::of(machine);
    host.callbacks -= 1;
    outcome.map_err(|exception| {
        let error = Error::from_exception(&exception);
        host.passing = Some((error.clone(), exception));
        error
    })
}

/// Runs the host's code for a command.
pub fn call_out<T>(
    machine: &mut Machine,
    command: impl FnOnce(&mut Machine) -> Result<T>,
) -> Outcome<T> {
    let callbacks = Host::of(machine).callbacks;
    let caught = panic::catch_unwind(AssertUnwindSafe(|| command(machine)));
    let host = Host::of(machine);
    if host.callbacks != callbacks {
        // The panic began inside the machine, as in a host's `Write`, so nothing more may run.
        panic::resume_unwind(caught.err().unwrap_or_else(|| Box::new(BROKEN)));
    }
    match caught {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => Err(match host.passing.take() {
            Some((given, exception)) if given.is(&error) => exception,
            _ => error.to_exception(),
        }),
        Err(payload) => {
            host.panic.get_or_insert(payload);
            Err(machine.halt(Halt::Cancelled))
        }
    }
}
