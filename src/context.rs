//! [`Context`]: the interpreter, as one of its commands sees it.

use crate::host::{Host, Outcome, call_back, hand_over};
use crate::{Command, Result, Value};
use rachis_vm::Interp as Machine;
use smallvec::SmallVec;
use std::any::Any;
use std::fmt;

/// A command's way back into the interpreter. Scripts and variables are those of the proc that
/// called the command. A coroutine cannot yield across a command written in Rust.
///
/// A script's `break`, `continue` and `return` arrive as [errors](crate::ErrorKind). A command that
/// returns such an error unchanged passes it on to its own caller.
///
/// ```
/// use rachis::{Command, Context, ErrorKind, Interp, Value};
///
/// let times = |context: &mut Context, count: u32, body: Value| {
///     for _ in 0..count {
///         match context.eval(&body) {
///             Err(error) if error.kind() == ErrorKind::Break => break,
///             Err(error) if error.kind() != ErrorKind::Continue => return Err(error),
///             _ => {}
///         }
///     }
///     Ok(())
/// };
/// let mut interp = Interp::new();
/// interp.define("times", Command::new("count body", times))?;
/// assert_eq!(interp.eval("times 9 {if {[incr n] == 4} break}; set n")?, "4");
/// # Ok::<(), rachis::Error>(())
/// ```
pub struct Context<'a>(&'a mut Machine);

pub(crate) fn call(
    machine: &mut Machine,
    name: &str,
    args: &[Value],
) -> Outcome<rachis_runtime::Value> {
    let args = args.iter().map(|argument| argument.0.clone());
    machine.call(&[name.into()].into_iter().chain(args).collect::<SmallVec<[_; 8]>>())
}

impl<'a> Context<'a> {
    pub(crate) fn new(machine: &'a mut Machine) -> Context<'a> {
        Context(machine)
    }

    fn fetch(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Outcome<rachis_runtime::Value>,
    ) -> Result<Value> {
        call_back(self.0, |machine| work(machine).and_then(|value| hand_over(machine, value)))
    }

    /// As [`Interp::eval`](crate::Interp::eval).
    ///
    /// ```
    /// # use rachis::{Command, Interp};
    /// # let mut interp = Interp::new();
    /// interp.define("where", Command::raw(|context, _| context.eval("info level 0")))?;
    /// assert_eq!(interp.eval("proc f n {where}; f 7")?, "f 7");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn eval(&mut self, script: impl Into<Value>) -> Result<Value> {
        let script = script.into().0;
        self.fetch(|machine| machine.eval(&script))
    }

    /// As [`Interp::call`](crate::Interp::call).
    ///
    /// ```
    /// # use rachis::{Command, Interp};
    /// # let mut interp = Interp::new();
    /// interp.define("sorted", Command::raw(|context, args| context.call("lsort", &[args.into()])))?;
    /// assert_eq!(interp.eval("sorted c a b")?, "a b c");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn call(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        self.fetch(|machine| call(machine, name, args))
    }

    /// As [`Interp::get_var`](crate::Interp::get_var).
    ///
    /// ```
    /// # use rachis::{Command, Interp};
    /// # let mut interp = Interp::new();
    /// interp.define("peek", Command::raw(|context, _| context.get_var("n")))?;
    /// assert_eq!(interp.eval("proc f n {peek}; f 7")?, "7");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn get_var(&mut self, name: &str) -> Result<Value> {
        self.fetch(|machine| machine.get_var(&name.into()))
    }

    /// As [`Interp::set_var`](crate::Interp::set_var).
    ///
    /// ```
    /// # use rachis::{Command, Context, Interp};
    /// # let mut interp = Interp::new();
    /// interp.define("reset", Command::new("", |context: &mut Context| context.set_var("n", 0)))?;
    /// assert_eq!(interp.eval("proc f n {reset; set n}; f 7")?, "0");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn set_var(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into().0;
        call_back(self.0, |machine| machine.set_var(&name.into(), value).map(drop))
    }

    /// As [`Interp::unset_var`](crate::Interp::unset_var).
    ///
    /// ```
    /// # use rachis::{Command, Context, Interp};
    /// # let mut interp = Interp::new();
    /// interp.define("forget", Command::new("", |context: &mut Context| context.unset_var("n")))?;
    /// assert_eq!(interp.eval("proc f n {forget; info exists n}; f 7")?, "0");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn unset_var(&mut self, name: &str) -> Result<()> {
        call_back(self.0, |machine| machine.unset_var(&name.into(), true))
    }

    /// As [`Interp::define`](crate::Interp::define).
    ///
    /// ```
    /// # use rachis::{Command, Context, Interp};
    /// # let mut interp = Interp::new();
    /// let constant = |context: &mut Context, name: String, number: f64| {
    ///     context.define(&name, Command::new("", move || number))
    /// };
    /// interp.define("constant", Command::new("name number", constant))?;
    /// assert_eq!(interp.eval("constant tau 6.28; tau")?, "6.28");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn define(&mut self, name: &str, command: Command) -> Result<()> {
        call_back(self.0, |machine| command.define(machine, name))
    }

    /// The `T` that was given to [`Interp::set_state`](crate::Interp::set_state), if any.
    ///
    /// ```
    /// # use rachis::{Command, Context, Interp};
    /// # let mut interp = Interp::new();
    /// struct Score(u32);
    ///
    /// interp.set_state(Score(0));
    /// interp.define("goal", Command::new("", |context: &mut Context| {
    ///     context.state::<Score>().expect("it was set").0 += 1;
    /// }))?;
    /// interp.eval("goal; goal")?;
    /// assert_eq!(interp.state::<Score>().unwrap().0, 2);
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn state<T: Any>(&mut self) -> Option<&mut T> {
        Host::of(self.0).state()
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
