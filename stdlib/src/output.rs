//! Writing to standard output, and reading a script from a file.

use rachis_runtime::{Error, Result, Value, error};
use rachis_vm::{Builtin, Interp, Step};
use std::io::Write;

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("puts", "?-nonewline? string", 1..=2, puts),
    Builtin::stepping("source", "fileName", 1..=1, |interp, args| source(interp, &args[0], false))
        .privileged(),
];

fn puts(_: &mut Interp, args: &[Value]) -> Result<Value> {
    let (text, ending): (_, &[u8]) = match args {
        [text] => (text, b"\n"),
        [option, text] if *option == "-nonewline" => (text, b""),
        _ => return Err(Error::usage("?-nonewline? string")),
    };
    let mut out = std::io::stdout().lock();
    let written =
        out.write_all(&text.text()).and_then(|()| out.write_all(ending)).and_then(|()| out.flush());
    written.map(Value::from).map_err(|cause| error!("error writing \"stdout\": {cause}"))
}

/// Runs a file. `direct` is for the shell's main script: see [`Interp::push_file`].
pub fn source(interp: &mut Interp, path: &Value, direct: bool) -> Result<Step> {
    let text = std::fs::read(&*path.to_str())
        .map_err(|cause| error!("couldn't read file \"{path}\": {cause}"))?;
    crate::package::run_file(interp, path, &Value::from_text_vec(text), direct)
}
