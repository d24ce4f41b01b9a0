//! Errors in event handlers, which are queued and then given to the interpreter's handler.

use crate::channel::table::{self, Standard};
use rachis_runtime::{Code, Error, Result, Value, error};
use rachis_vm::{Builtin, Interp, Scope, options};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

const DEFAULT_HANDLER: &str = "::tcl::Bgerror";

pub const COMMANDS: &[Builtin] = &[Builtin::new("Bgerror", "msg options", 2..=2, call_bgerror)];

#[derive(Default)]
struct Reports {
    handler: RefCell<Option<Value>>,
    /// Messages with their options. Each stays until it has been handled.
    queue: RefCell<VecDeque<[Value; 2]>>,
}

/// The command prefix that the current interpreter's background errors go to.
pub fn error_handler(interp: &mut Interp) -> Value {
    interp.state::<Reports>().handler.borrow().clone().unwrap_or_else(|| DEFAULT_HANDLER.into())
}

pub fn set_error_handler(interp: &mut Interp, prefix: Value) {
    interp.state::<Reports>().handler.replace(Some(prefix));
}

/// Arranges for the current interpreter's handler to hear of `error` when the loop is next idle.
pub fn report_error(interp: &mut Interp, error: Error) {
    let report = [error.value.clone(), options::of_exception(&error).into()];
    let reports = interp.state::<Reports>();
    let mut queue = reports.queue.borrow_mut();
    queue.push_back(report);
    if queue.len() == 1 {
        let realm = Rc::downgrade(interp.realm());
        super::when_idle(
            interp,
            Box::new(move |interp| super::run_handler(interp, &realm, deliver)),
        );
    }
}

fn deliver(interp: &mut Interp) -> Result<()> {
    let reports = interp.state::<Reports>();
    let next = || reports.queue.borrow().front().cloned();
    while let Some(report) = next() {
        let words = [&*error_handler(interp).list()?, &report[..]].concat();
        match interp.eval_global(&words[..].into()) {
            Err(exit) if exit.fatal.is_some() || exit.code() == Code::BREAK => {
                reports.queue.take();
                if exit.fatal.is_some_and(|fatal| fatal.reaches_host()) {
                    return Err(exit);
                }
            }
            Err(error) if error.is_error() && !interp.realm().is_safe() => {
                complain(
                    interp,
                    format!("error in background error handler:\n{}", error.error_info()),
                );
            }
            _ => {}
        }
        reports.queue.borrow_mut().pop_front();
    }
    Ok(())
}

fn complain(interp: &mut Interp, text: String) {
    if let Some(channel) = table::standard(interp, Standard::Error) {
        // There is nowhere left to report a failure.
        let _ = channel.write(interp, &text.into(), true).and_then(|()| channel.flush(interp));
    }
}

/// The default handler: calls `bgerror` if there is one, and otherwise prints the error.
fn call_bgerror(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let options = args[1].dict()?;
    let option = |name: &str| options.get(&name.into()).cloned();
    let required = |name: &str| {
        let missing =
            || error!("missing return option \"{name}\"").with_code("TCL ARGUMENT MISSING");
        option(name).ok_or_else(missing)?.to_i32()
    };
    let (level, code) = (required("-level")?, required("-code")?);
    let message = match if level == 0 { Code(code) } else { Code::RETURN } {
        Code::OK => return Ok(Value::EMPTY),
        Code::ERROR => args[0].clone(),
        Code::BREAK => "invoked \"break\" outside of a loop".into(),
        Code::CONTINUE => "invoked \"continue\" outside of a loop".into(),
        Code(code) => format!("command returned bad code: {code}").into(),
    };
    let info = option("-errorinfo").unwrap_or_else(|| message.clone());
    interp.set_var(&"::errorInfo".into(), info.clone())?;
    let error_code = option("-errorcode").unwrap_or_else(|| "NONE".into());
    interp.set_var(&"::errorCode".into(), error_code.clone())?;
    let mut words = ["bgerror".into(), message.clone()];
    match interp.eval_global(&words[..].into()) {
        Err(error) if error.is_error() && error.fatal.is_none() => {
            if interp.realm().is_safe() {
                if let Some(hidden) = interp.realm().hidden_command(&words[0]) {
                    interp.set_var(&"::errorInfo".into(), info)?;
                    interp.set_var(&"::errorCode".into(), error_code)?;
                    let call = |interp: &mut Interp| interp.push_command(&hidden, &mut words);
                    // A safe interpreter may not fill the host's standard error with its failures.
                    if let Err(error) =
                        interp.in_scope(Scope::GLOBAL, |interp| interp.complete(call))
                    {
                        interp.postpone_if_fatal(error);
                    }
                }
            } else if interp.find_command(&"::bgerror".into()).is_some() {
                let heading = "bgerror failed to handle background error.";
                complain(
                    interp,
                    format!(
                        "{heading}\n    Original error: {message}\n    Error in bgerror: {error}"
                    ),
                );
            } else {
                complain(interp, info.to_string());
            }
            Ok(Value::EMPTY)
        }
        outcome => outcome.map(|_| Value::EMPTY),
    }
}
