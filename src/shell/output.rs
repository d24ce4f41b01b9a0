//! Writing the shell's own output.

use rachis_runtime::{Result, Value};
use rachis_stdlib::channel;
use rachis_vm::Interp;
use std::io::Write;

/// Writes on the script's standard output, in order with what the script has written.
pub fn print(interp: &mut Interp, text: impl Into<Value>) -> Result<Value> {
    channel::write_stdout(interp, &text.into()).map(Value::from)
}

/// Writes a line on standard error. If that fails there is nowhere to say so.
pub fn complain(message: &[u8]) {
    std::io::stderr().write_all(&[message, b"\n"].concat()).ok();
}
