//! jimsh's ways: its variables, printing the result of `-e`, and its prompt.

use rachis_runtime::{Code, Error, Result, Value};
use rachis_stdlib::jim::VERSION;
use rachis_vm::{Interp, left_open};

pub fn set_variables(interp: &mut Interp, program: &Value) -> Result<()> {
    interp.set_var(&"jim::argv0".into(), program.clone())?;
    if let Some(path) = std::env::current_exe().ok().filter(|_| !interp.realm().is_safe()) {
        interp
            .set_var(&"jim::exe".into(), Value::from_text(path.as_os_str().as_encoded_bytes()))?;
    }
    Ok(())
}

fn call<const N: usize>(
    interp: &mut Interp,
    words: [&str; N],
    last: Option<Value>,
) -> Result<Value> {
    interp.call(&words.into_iter().map(Value::from).chain(last).collect::<Vec<_>>())
}

fn run(interp: &mut Interp, name: &str, script: &Value) -> Result<Value> {
    let outcome = interp.complete(|interp| interp.push_file(&name.into(), script, 1, true));
    interp.conclude(outcome)
}

/// Prints the result of `script`, or only the message of its error.
pub fn evaluate(interp: &mut Interp, script: &Value) -> Result<Value> {
    match run(interp, "", script) {
        Ok(result) => call(interp, ["stdout", "puts"], Some(result)),
        Err(error) if error.fatal.is_some() => Err(error),
        Err(error) => {
            call(interp, ["stderr", "puts"], Some(error.value.clone())).and(Err(Error::exit(1)))
        }
    }
}

/// Runs the whole of standard input as one script.
pub fn run_input(interp: &mut Interp) -> Result<Value> {
    let script = call(interp, ["stdin", "read"], None)?;
    run(interp, "stdin", &script)
}

/// The next complete command, or `None` at the end of the input.
fn read_command(interp: &mut Interp, mut prompt: String) -> Result<Option<Value>> {
    let mut command = Value::EMPTY;
    loop {
        call(interp, ["stdout", "puts", "-nonewline"], Some(prompt.into()))?;
        call(interp, ["stdout", "flush"], None)?;
        let line = call(interp, ["stdin", "gets"], None)?;
        if line.is_empty() && call(interp, ["stdin", "eof"], None)?.to_bool()? {
            return Ok(None);
        }
        command.append(&line).and_then(|()| command.append_text(b"\n"))?;
        let Some(open) = left_open(&command.text()) else { return Ok(Some(command)) };
        prompt = format!("{}> ", char::from(open));
    }
}

/// Reads commands and prints their results, after running `~/.jimrc`.
pub fn interact(interp: &mut Interp) -> Result<Value> {
    interp.set_var(&"tcl_interactive".into(), true.into())?;
    let settings = std::env::home_dir().map(|home| home.join(".jimrc"));
    if let Some(path) = settings.filter(|path| !interp.realm().is_safe() && path.is_file()) {
        call(interp, ["source"], Some(Value::from_text(path.as_os_str().as_encoded_bytes())))?;
    }
    call(interp, ["stdout", "puts"], Some(format!("Welcome to Jim version {VERSION}").into()))?;
    let mut prompt = ". ".to_owned();
    while let Some(command) = read_command(interp, prompt)? {
        let (code, result) = match interp.eval_global(&command) {
            Ok(result) => (Code::OK, result),
            Err(error) if error.fatal.is_some() => return Err(error),
            Err(error) => {
                if error.is_error() {
                    interp.record_error(&error);
                }
                (error.code(), error.value.clone())
            }
        };
        if !result.is_empty() {
            call(interp, ["stdout", "puts"], Some(result))?;
        }
        prompt = match usize::try_from(code.0).ok().and_then(|at| Code::NAMES.get(at)) {
            _ if code == Code::OK => ". ".into(),
            Some(name) => format!("[{name}] . "),
            None => format!("[{}] . ", code.0),
        };
    }
    Ok(Value::EMPTY)
}
