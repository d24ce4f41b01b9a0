//! The ways to stop a script: [`Limits`] and [`CancelHandle`].

use rachis_vm::HostLimits;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Bounds on what scripts may use, child interpreters included. No script can catch its way past
/// one, and the interpreter can be used again afterwards.
///
/// Steps and time are for one evaluation: one call of a method of [`Interp`](crate::Interp), or all
/// the slices of one [started](crate::Interp::start) script.
///
/// ```
/// use rachis::{ErrorKind, Interp, Limits};
///
/// let mut interp = Interp::builder().limits(Limits::new().steps(10_000)).build();
/// let error = interp.eval("while 1 {catch {while 1 {}}}").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::StepLimit);
/// assert_eq!(interp.eval("expr {1 + 1}")?, "2");
/// # Ok::<(), rachis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Limits(pub(crate) HostLimits);

impl Limits {
    /// No limits, but for Tcl's usual depth of 1,000, which a script that is not safe can raise.
    ///
    /// ```
    /// assert_eq!(rachis::Limits::new(), rachis::Limits::default());
    /// ```
    pub fn new() -> Limits {
        Limits::default()
    }

    /// The most calls and jumps. A script takes the same number each time, but that number may
    /// differ between releases. One step can be long, so an untrusted script needs
    /// [`time`](Limits::time) too.
    ///
    /// ```
    /// use rachis::{Interp, Limits};
    ///
    /// let mut interp = Interp::builder().limits(Limits::new().steps(100)).build();
    /// assert!(interp.eval("for {set i 0} {$i < 10} {incr i} {}").is_ok());
    /// assert!(interp.eval("for {set i 0} {$i < 1000} {incr i} {}").is_err());
    /// ```
    pub fn steps(self, steps: u64) -> Limits {
        Limits(HostLimits { steps: Some(steps), ..self.0 })
    }

    /// The most time by the clock, waiting included. The time between slices does not count.
    ///
    /// ```
    /// use rachis::{ErrorKind, Interp, Limits};
    /// use std::time::Duration;
    ///
    /// let limits = Limits::new().time(Duration::from_millis(20));
    /// let error = Interp::builder().limits(limits).build().eval("after 60000").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::TimeLimit);
    /// ```
    pub fn time(self, time: Duration) -> Limits {
        Limits(HostLimits { time: Some(time), ..self.0 })
    }

    /// The most bytes that the interpreter may hold, by its own estimate. The process may briefly
    /// use a few times as much.
    ///
    /// ```
    /// use rachis::{ErrorKind, Interp, Limits};
    ///
    /// let mut interp = Interp::builder().limits(Limits::new().memory(1 << 20)).build();
    /// let error = interp.eval("string repeat x 10000000").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    /// ```
    pub fn memory(self, bytes: usize) -> Limits {
        Limits(HostLimits { memory: Some(bytes), ..self.0 })
    }

    /// The deepest that procs and scripts may nest. Going deeper is an ordinary Tcl error.
    ///
    /// ```
    /// use rachis::{Interp, Limits};
    ///
    /// let mut interp = Interp::builder().limits(Limits::new().depth(10)).build();
    /// interp.eval("proc down n {if {$n > 1} {down [incr n -1]}}")?;
    /// assert!(interp.eval("down 10").is_ok());
    /// assert_eq!(interp.eval("down 11").unwrap_err().code(), ["TCL", "LIMIT", "STACK"]);
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn depth(self, levels: usize) -> Limits {
        Limits(HostLimits { depth: Some(levels), ..self.0 })
    }
}

/// Stops an interpreter's script from any thread. See [`Interp::cancel_handle`](crate::Interp::cancel_handle).
///
/// ```
/// use rachis::{ErrorKind, Interp};
///
/// let mut interp = Interp::new();
/// let handle = interp.cancel_handle();
/// std::thread::spawn(move || handle.cancel());
/// assert_eq!(interp.eval("while 1 {}").unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Debug)]
pub struct CancelHandle(pub(crate) Arc<AtomicBool>);

impl CancelHandle {
    /// Ends the evaluation in progress, or the next if there is none. Later ones run as usual.
    ///
    /// ```
    /// let mut interp = rachis::Interp::new();
    /// interp.cancel_handle().cancel();
    /// assert!(interp.eval("set a 1").is_err());
    /// assert!(interp.eval("set a 1").is_ok());
    /// ```
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
