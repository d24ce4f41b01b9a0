//! The shell's command line.

use rachis_runtime::{Dialect, Value};
use std::ffi::OsString;
use std::path::Path;

pub const HELP: &str = "\
Rachis: a fast Tcl.

Usage: rachis [OPTION...] [FILE [ARG...]]

Runs FILE. With no FILE, or with -, runs the script on standard input.

Options:
  -e SCRIPT           run SCRIPT in place of a file
  -encoding NAME      read FILE in this encoding, in place of detecting it
  --jim               speak Jim's dialect, as when called by the name jimsh
  --disassemble FILE  print the bytecode of FILE and its procs, and run nothing
  -h, --help          print this help
  --version           print the version
  --                  end the options
";

/// What the shell has been asked to do.
pub enum Task {
    File(Value),
    Script(Value),
    StandardInput,
    Disassemble(Value),
    Help,
    Version,
}

pub struct Arguments {
    /// The name that the shell was called by.
    pub program: Value,
    /// Whether that name is tclsh's, which asks for its command line and its ways.
    pub as_tclsh: bool,
    pub dialect: Dialect,
    pub task: Task,
    pub encoding: Option<Value>,
    /// `argv`.
    pub rest: Vec<Value>,
}

impl Arguments {
    /// The error is a message for the user.
    pub fn parse(words: impl Iterator<Item = OsString>) -> Result<Arguments, String> {
        let mut words = words.map(|word| Value::from_text(word.as_encoded_bytes())).peekable();
        let program = words.next().unwrap_or_default();
        let name = program.to_string();
        let is_called = |prefix| {
            Path::new(&name)
                .file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(prefix))
        };
        let as_tclsh = is_called("tclsh");
        let mut dialect = if is_called("jimsh") { Dialect::Jim } else { Dialect::Tcl };
        let (mut task, mut encoding) = (None, None);
        let is_option = |word: &Value| {
            if as_tclsh { *word == "-encoding" } else { word.text().starts_with(b"-") }
        };
        while task.is_none()
            && let Some(option) = words.next_if(is_option)
        {
            let mut value = || words.next().ok_or_else(|| format!("{option} needs a value"));
            match &*option.to_str() {
                "-e" => task = Some(Task::Script(value()?)),
                "-encoding" | "--encoding" => encoding = Some(value()?),
                "--jim" => dialect = Dialect::Jim,
                "--disassemble" => task = Some(Task::Disassemble(value()?)),
                "-h" | "--help" => task = Some(Task::Help),
                "--version" => task = Some(Task::Version),
                "-" => task = Some(Task::StandardInput),
                "--" => break,
                _ => return Err(format!("unknown option {option}")),
            }
        }
        let is_file = |word: &Value| !as_tclsh || !word.text().starts_with(b"-");
        let task =
            task.or_else(|| words.next_if(is_file).map(Task::File)).unwrap_or(Task::StandardInput);
        if encoding.is_some() && !matches!(task, Task::File(_) | Task::Disassemble(_)) {
            return Err("-encoding needs a file to apply to".into());
        }
        Ok(Arguments { program, as_tclsh, dialect, task, encoding, rest: words.collect() })
    }
}
