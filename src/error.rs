//! [`Error`]: why a script failed, as plain data that can leave its thread.

use crate::Value;
use rachis_runtime::error::{Fatal, Halt};
use rachis_runtime::{Code, Error as Exception, trace};
use std::fmt;
use std::sync::Arc;

/// The most characters of a command that a frame keeps.
const COMMAND_CHARS: usize = 150;

/// The result of anything that can raise a Tcl error.
///
/// ```
/// fn answer() -> rachis::Result<i32> {
///     rachis::Interp::new().eval("expr {6 * 7}")?.to()
/// }
/// assert_eq!(answer().unwrap(), 42);
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A Tcl error, or another reason why a script did not reach its end. It is `Send` and `Sync`, and
/// displays as its message.
///
/// ```
/// let error = rachis::Interp::new().eval("expr {1 / 0}").unwrap_err();
/// assert_eq!(error.to_string(), "divide by zero");
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    code: Vec<String>,
    info: String,
    frames: Vec<Frame>,
}

/// What stopped a script. A script cannot imitate a limit or a cancellation.
///
/// ```
/// use rachis::{ErrorKind, Interp};
///
/// let error = Interp::new().eval("catch {exit 3}").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Exit(3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An ordinary error, which `catch` could have caught. Too deep a recursion is one.
    Script,
    /// The script called `exit` with this status. The process goes on.
    Exit(i32),
    /// See [`Limits::steps`](crate::Limits::steps).
    StepLimit,
    /// See [`Limits::time`](crate::Limits::time).
    TimeLimit,
    /// See [`Limits::memory`](crate::Limits::memory).
    MemoryLimit,
    /// See [`CancelHandle`](crate::CancelHandle).
    Cancelled,
    /// `break`, in a script that a command ran through its [`Context`](crate::Context).
    Break,
    /// `continue`, in such a script.
    Continue,
    /// `return` or a custom code, in such a script.
    Return,
}

/// One of the commands that were running when an error was raised. It displays as `file:line`.
///
/// ```
/// let mut interp = rachis::Interp::new();
/// let script = interp.compile("job.tcl", "proc half n {\n  expr {$n / 2}\n}\nhalf x");
/// let error = interp.run(&script).unwrap_err();
/// let places: Vec<String> = error.frames().iter().map(ToString::to_string).collect();
/// assert_eq!(places, ["job.tcl:2", "job.tcl:4"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    file: Option<String>,
    line: usize,
    procedure: Option<String>,
    command: String,
}

impl Error {
    /// An error for a command to raise. Its `errorCode` is `NONE`.
    ///
    /// ```
    /// assert_eq!(rachis::Error::new("no such user").message(), "no such user");
    /// ```
    pub fn new(message: impl fmt::Display) -> Error {
        let message = message.to_string();
        let (kind, code, info) = (ErrorKind::Script, vec!["NONE".into()], message.clone());
        Error(Arc::new(Details { kind, message, code, info, frames: Vec::new() }))
    }

    /// Sets the words of `errorCode`, which `try ... trap` matches.
    ///
    /// ```
    /// let error = rachis::Error::new("no such user").with_code(["DB", "MISSING"]);
    /// assert_eq!(error.code(), ["DB", "MISSING"]);
    /// ```
    #[must_use]
    pub fn with_code(mut self, words: impl IntoIterator<Item = impl fmt::Display>) -> Error {
        Arc::make_mut(&mut self.0).code = words.into_iter().map(|word| word.to_string()).collect();
        self
    }

    /// What stopped the script.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("error oops").unwrap_err();
    /// assert_eq!(error.kind(), rachis::ErrorKind::Script);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message, as `catch` would store it.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("nope").unwrap_err();
    /// assert_eq!(error.message(), "invalid command name \"nope\"");
    /// ```
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The words of `errorCode`.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("expr {1 / 0}").unwrap_err();
    /// assert_eq!(error.code(), ["ARITH", "DIVZERO", "divide by zero"]);
    /// ```
    pub fn code(&self) -> &[String] {
        &self.0.code
    }

    /// `errorInfo`: the message and the trace, as tclsh prints them.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("error oops").unwrap_err();
    /// assert_eq!(error.info(), "oops\n    while executing\n\"error oops\"");
    /// ```
    pub fn info(&self) -> &str {
        &self.0.info
    }

    /// The commands that were running, from the innermost. An error that a script raises with a
    /// trace of its own, as `return -options` does, has only the frames from there outwards.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("proc f {} {error oops}; f").unwrap_err();
    /// assert_eq!(error.frames().len(), 2);
    /// ```
    pub fn frames(&self) -> &[Frame] {
        &self.0.frames
    }

    pub(crate) fn from_exception(exception: &Exception) -> Error {
        let kind = match (exception.fatal, exception.code()) {
            (Some(Fatal::Exit(status)), _) => ErrorKind::Exit(status),
            (Some(Fatal::Halt(Halt::Steps)), _) => ErrorKind::StepLimit,
            (Some(Fatal::Halt(Halt::Time)), _) => ErrorKind::TimeLimit,
            (Some(Fatal::Halt(Halt::Memory)), _) => ErrorKind::MemoryLimit,
            (Some(Fatal::Halt(Halt::Cancelled)), _) => ErrorKind::Cancelled,
            (_, Code::ERROR) => ErrorKind::Script,
            (_, Code::BREAK) => ErrorKind::Break,
            (_, Code::CONTINUE) => ErrorKind::Continue,
            _ => ErrorKind::Return,
        };
        let code = exception.error_code();
        let code = match code.list() {
            Ok(words) => words.iter().map(ToString::to_string).collect(),
            Err(_) => vec![code.to_string()],
        };
        let frames = exception.trace.frames().into_iter().map(|frame| Frame {
            file: frame.file.map(|file| file.to_string()),
            line: frame.line,
            procedure: frame.procedure.map(|name| name.to_string()),
            command: trace::abridged(frame.location.text(), COMMAND_CHARS).to_string(),
        });
        let (message, info) = (exception.value.to_string(), exception.error_info().to_string());
        Error(Arc::new(Details { kind, message, code, info, frames: frames.collect() }))
    }

    /// What a command raises for this. Another interpreter's `exit` or limit is an ordinary error.
    pub(crate) fn to_exception(&self) -> Exception {
        let target = match self.kind() {
            ErrorKind::Break => Code::BREAK,
            ErrorKind::Continue => Code::CONTINUE,
            _ => Code::ERROR,
        };
        let code = Value::from(self.code()).0;
        let mut exception =
            Exception::with_target(target, 0, self.message().into()).with_code(code);
        if let Some(trace) = self.info().strip_prefix(self.message()).filter(|it| !it.is_empty()) {
            exception.add_info(trace.into());
        }
        exception
    }

    /// Whether this is the other, or an unchanged clone of it.
    pub(crate) fn is(&self, other: &Error) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Frame {
    /// The path of the file, or the name given to [`Interp::compile`](crate::Interp::compile).
    /// `None` for a script that was only ever a string.
    ///
    /// ```
    /// let mut interp = rachis::Interp::new();
    /// let script = interp.compile("job.tcl", "error oops");
    /// assert_eq!(interp.run(&script).unwrap_err().frames()[0].file(), Some("job.tcl"));
    /// ```
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in the file, from 1. Without a file, it counts from the start of the script or of
    /// the proc's body.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("set a 1\nerror oops").unwrap_err();
    /// assert_eq!(error.frames()[0].line(), 2);
    /// ```
    pub fn line(&self) -> usize {
        self.line
    }

    /// The name that the proc was called by, if the command is in a proc's body.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("proc f {} {error oops}; f").unwrap_err();
    /// assert_eq!(error.frames()[0].procedure(), Some("f"));
    /// ```
    pub fn procedure(&self) -> Option<&str> {
        self.procedure.as_deref()
    }

    /// The text of the command, cut short if it is long.
    ///
    /// ```
    /// let error = rachis::Interp::new().eval("set a [error oops]").unwrap_err();
    /// assert_eq!(error.frames()[0].command(), "error oops");
    /// ```
    pub fn command(&self) -> &str {
        &self.command
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.file().unwrap_or("(script)"), self.line)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.message())
    }
}

/// Shows the trace, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.info())
    }
}

impl std::error::Error for Error {}

/// Lets a command use `?` on input and output.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::new(error)
    }
}
