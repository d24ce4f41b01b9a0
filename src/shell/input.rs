//! Running the commands on standard input, each as soon as it is complete, so that a command can
//! read the lines after it.

use rachis_runtime::{Error, Result, Value};
use rachis_vm::{Interp, is_complete};

/// Calls a builtin even if the script has renamed the global command.
fn channel(interp: &mut Interp, subcommand: &str, args: &[Value]) -> Result<Value> {
    interp.call(&[&[format!("::tcl::chan::{subcommand}").into()], args].concat())
}

/// The next line with its newline, or `None` at the end of the input.
fn read_line(interp: &mut Interp) -> Option<Value> {
    let stdin = ["stdin".into()];
    let mut line = channel(interp, "gets", &stdin).ok()?;
    if line.is_empty()
        && channel(interp, "eof", &stdin).and_then(|eof| eof.to_bool()).unwrap_or(true)
    {
        return None;
    }
    line.append_text(b"\n").ok()?;
    Some(line)
}

/// Whether a line could complete a command. Asking the parser after every line of a long body
/// would take quadratic time.
fn could_complete(pending: &[u8], line: &[u8], open_braces: &mut isize) -> bool {
    let mut bytes = line.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'{' => *open_braces += 1,
            b'}' => *open_braces -= 1,
            _ => {}
        }
    }
    *open_braces <= 0 || pending.len() < 4096
}

/// A script on a pipe can ask for prompts and results.
fn is_interactive(interp: &mut Interp) -> bool {
    interp.try_get_var(&"::tcl_interactive".into()).is_some_and(|it| it.to_bool().unwrap_or(false))
}

fn prompt(interp: &mut Interp, is_first_line: bool) -> Result<()> {
    let name = if is_first_line { "::tcl_prompt1" } else { "::tcl_prompt2" };
    let has_printed = match interp.try_get_var(&name.into()).map(|script| interp.eval(&script)) {
        Some(Err(error)) if error.fatal.is_some() => return Err(error),
        Some(Err(error)) => {
            channel(interp, "puts", &["stderr".into(), error.value.clone()]).map(|_| false)?
        }
        outcome => outcome.is_some(),
    };
    if is_first_line && !has_printed {
        crate::output::print(interp, "% ")?;
    }
    rachis_stdlib::channel::flush_standard(interp)
}

/// As in tclsh, the commands after an error still run: programs drive a shell through a pipe.
/// Unless `as_tclsh`, an error in a script shows its whole trace, and makes the exit status 1.
pub fn run(interp: &mut Interp, as_tclsh: bool) -> Result<Value> {
    let mut failed = false;
    let (mut pending, mut open_braces, mut first_line, mut lines) = (Value::EMPTY, 0, 1, 0);
    loop {
        if is_interactive(interp) {
            prompt(interp, pending.is_empty())?;
        }
        let line = read_line(interp);
        if let Some(line) = &line {
            let text = line.text();
            pending.append_text(
                text.strip_prefix("\u{feff}".as_bytes()).filter(|_| lines == 0).unwrap_or(&text),
            )?;
            lines += 1;
            if !could_complete(&pending.text(), &text, &mut open_braces)
                || !is_complete(&pending.text())
            {
                continue;
            }
        } else if as_tclsh {
            return Ok(Value::EMPTY);
        }
        let script = pending.take();
        let outcome =
            interp.complete(|interp| interp.push_file(&"stdin".into(), &script, first_line, true));
        match interp.conclude(outcome) {
            Ok(result) if !result.is_empty() && is_interactive(interp) => {
                drop(channel(interp, "puts", &[result])?)
            }
            Ok(_) => {}
            Err(error) if error.fatal.is_some() => return Err(error),
            Err(error) => {
                failed = true;
                let error = error.with_place(format_args!("standard input"));
                let report = if as_tclsh { error.value.clone() } else { error.error_info() };
                channel(interp, "puts", &["stderr".into(), report])?;
            }
        }
        if line.is_none() {
            return if failed { Err(Error::exit(1)) } else { Ok(Value::EMPTY) };
        }
        (open_braces, first_line) = (0, lines + 1);
    }
}
