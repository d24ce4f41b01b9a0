//! [`Command`]: Rust code that scripts can call.

use crate::{Context, Function, Result, Value, host};
use rachis_runtime::Error as Exception;
use rachis_runtime::choice;
use rachis_vm::{Handler, Interp as Machine, Step};
use smallvec::SmallVec;
use std::fmt;
use std::ops::RangeInclusive;
use std::rc::Rc;

type Body = Box<dyn Fn(&mut Context, &[Value]) -> Result<Value>>;

/// A command written in Rust, for [`Interp::define`](crate::Interp::define).
///
/// A closure is `Fn`, because a script that it runs may call it again. It can keep what changes in
/// the interpreter's [state](Context::state), or in a `RefCell`. If it panics, the script is
/// unwound, the panic goes on from the host's outermost call, and the interpreter stays usable.
///
/// ```
/// use rachis::{Command, Interp};
///
/// let mut interp = Interp::new();
/// interp.define("shout", Command::new("text", |text: String| text.to_uppercase()))?;
/// assert_eq!(interp.eval("shout hello")?, "HELLO");
/// # Ok::<(), rachis::Error>(())
/// ```
#[derive(Clone)]
pub struct Command(Rc<Kind>);

enum Kind {
    Closure {
        usage: String,
        arity: RangeInclusive<usize>,
        body: Body,
    },
    /// In the order of their names.
    Ensemble(Vec<(String, Command)>),
}

impl Command {
    /// A command from a closure with typed parameters; see [`Function`]. `usage` names them for
    /// the `wrong # args` message.
    ///
    /// # Panics
    /// If a [`Rest`](crate::Rest) is not the last parameter.
    ///
    /// # Examples
    ///
    /// ```
    /// use rachis::{Command, Interp};
    ///
    /// let repeat = |text: String, count: Option<u8>| text.repeat(count.unwrap_or(2).into());
    /// let mut interp = Interp::new();
    /// interp.define("repeat", Command::new("text ?count?", repeat))?;
    /// assert_eq!(interp.eval("repeat ab")?, "abab");
    /// let error = interp.eval("repeat").unwrap_err();
    /// assert_eq!(error.message(), "wrong # args: should be \"repeat text ?count?\"");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn new<Shape, F: Function<Shape>>(usage: &str, function: F) -> Command {
        let body: Body = Box::new(move |context, args| function.call(context, args));
        Command(Rc::new(Kind::Closure { usage: usage.into(), arity: F::arity(), body }))
    }

    /// A command that takes any arguments, and gets them as they are, without its own name.
    ///
    /// ```
    /// use rachis::{Command, Interp};
    ///
    /// let mut interp = Interp::new();
    /// interp.define("count", Command::raw(|_, args| Ok(args.len().into())))?;
    /// assert_eq!(interp.eval("count a {b c} d")?, "3");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn raw(body: impl Fn(&mut Context, &[Value]) -> Result<Value> + 'static) -> Command {
        let (usage, arity) = (String::new(), 0..=usize::MAX);
        Command(Rc::new(Kind::Closure { usage, arity, body: Box::new(body) }))
    }

    /// A command that chooses among others by its first argument, which may be abbreviated.
    ///
    /// ```
    /// use rachis::{Command, Interp};
    ///
    /// let mut interp = Interp::new();
    /// interp.define("bits", Command::ensemble([
    ///     ("ones", Command::new("n", |n: u64| n.count_ones())),
    ///     ("reverse", Command::new("byte", |byte: u8| byte.reverse_bits())),
    /// ]))?;
    /// assert_eq!(interp.eval("list [bits ones 7] [bits rev 1]")?, "3 128");
    /// let error = interp.eval("bits zeros 7").unwrap_err();
    /// assert_eq!(
    ///     error.message(),
    ///     "unknown or ambiguous subcommand \"zeros\": must be ones, or reverse"
    /// );
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn ensemble(
        subcommands: impl IntoIterator<Item = (impl Into<String>, Command)>,
    ) -> Command {
        let named = subcommands.into_iter().map(|(name, command)| (name.into(), command));
        let sorted: std::collections::BTreeMap<String, Command> = named.collect();
        Command(Rc::new(Kind::Ensemble(sorted.into_iter().collect())))
    }

    pub(crate) fn define(self, machine: &mut Machine, name: &str) -> host::Outcome<()> {
        machine.define_handler(&name.into(), self.0).map(drop)
    }
}

impl Kind {
    fn run(&self, machine: &mut Machine, args: &[Value]) -> host::Outcome<Value> {
        match (self, args) {
            (Kind::Closure { arity, body, .. }, _) if arity.contains(&args.len()) => {
                host::call_out(machine, |machine| body(&mut Context::new(machine), args))
            }
            (Kind::Closure { usage, .. }, _) => Err(Exception::usage(usage)),
            (Kind::Ensemble(_), []) => Err(Exception::usage("subcommand ?arg ...?")),
            (Kind::Ensemble(subcommands), [word, args @ ..]) => {
                let names = subcommands.iter().map(|(name, _)| name);
                let found = choice::position(names.clone(), &word.0.text(), false);
                let (name, command) = &subcommands[found.map_err(|_| {
                    let names = names.map(ToString::to_string).collect();
                    rachis_vm::unknown_subcommand(&word.0, names, true)
                })?];
                command.0.run(machine, args).map_err(|error| error.prefix_usage(name))
            }
        }
    }
}

impl Handler for Kind {
    fn call(
        self: Rc<Self>,
        machine: &mut Machine,
        words: &mut [rachis_runtime::Value],
    ) -> host::Outcome<Step> {
        let args = words[1..].iter_mut().map(|word| host::hand_over(machine, word.take()));
        let args: SmallVec<[Value; 8]> = args.collect::<host::Outcome<_>>()?;
        let result = self.run(machine, &args);
        rachis_runtime::budget::check_overrun()?;
        Ok(Step::Done(result?.0))
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Command").finish_non_exhaustive()
    }
}
