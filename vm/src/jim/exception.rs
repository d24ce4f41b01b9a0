//! How Jim's exceptions differ: stack traces for `errorInfo`, few error codes, and `exit` as a code.

use crate::Interp;
use rachis_runtime::error::Fatal;
use rachis_runtime::{Code, Dict, Error, Value};

/// The kinds of `errorCode` that shared commands give, and Jim's do not.
const TCL_CLASSES: [&[u8]; 3] = [b"TCL ", b"ARITH ", b"POSIX "];

impl Interp {
    /// Completes an exception that is about to pass through the top frame.
    pub(crate) fn prepare_for_jim(&self, exception: &mut Error) {
        if exception.is_error() && exception.trace.levels.is_none() {
            exception.trace.levels = Some(self.backtrace());
            // Only `return` gives options.
            if exception.options.is_none() && exception.fatal.is_none() {
                let is_tcl =
                    |code: &mut Value| TCL_CLASSES.iter().any(|it| code.text().starts_with(it));
                exception.error_code.take_if(is_tcl);
            }
        } else if exception.code() == Code::EXIT && !self.realm.is_safe() {
            exception.fatal = Some(Fatal::Exit(exception.value.to_int().unwrap_or(0) as i32));
        }
    }

    /// The options that `catch` reports.
    pub(crate) fn jim_options(exception: Option<&Error>) -> Dict {
        let mut options = Dict::new();
        options.insert(&"-code".into(), exception.map_or(0, |it| it.target.0).into());
        options.insert(&"-level".into(), exception.map_or(0, |it| it.level).into());
        if let Some(error) = exception.filter(|it| it.target == Code::ERROR) {
            options.insert(&"-errorinfo".into(), error.trace.levels.clone().unwrap_or_default());
            options.insert(&"-errorcode".into(), error.error_code());
        }
        options
    }

    /// Sets `errorCode` and `info stacktrace`.
    pub(crate) fn record_jim_error(&mut self, error: &Error) {
        self.realm.error_stack.replace(error.trace.levels.clone().unwrap_or_default());
        let global = self.global_namespace();
        if let Err(error) = self.set_namespace_var(&global, &"errorCode".into(), error.error_code())
        {
            self.postpone_if_fatal(error);
        }
    }
}
