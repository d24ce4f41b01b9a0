//! Finding and loading code: scripts in files, packages and modules.

use rachis_runtime::{Result, Value, trace};
use rachis_vm::{Builtin, Interp, Step};
use std::cell::RefCell;

pub const COMMANDS: &[Builtin] = &[];

/// A package inside the binary.
pub struct Embedded {
    pub name: &'static str,
    pub version: &'static str,
    /// Runs on `package require`, in the global scope. It need not call `package provide`.
    pub load: fn(&mut Interp) -> Result<Value>,
}

pub const EMBEDDED: &[Embedded] = &[Embedded {
    name: "msgcat",
    version: "1.6.1",
    load: |interp| interp.eval_global(&include_str!("msgcat.tcl").into()),
}];

/// `info script`.
#[derive(Default)]
pub struct CurrentScript(pub RefCell<Value>);

/// Runs the decoded text of the file at `path`, as `source` does.
pub fn run_file(interp: &mut Interp, path: &Value, script: &Value, direct: bool) -> Result<Step> {
    let (current, path) = (interp.state::<CurrentScript>(), path.clone());
    let outer = current.0.replace(path.clone());
    interp.then(move |interp, outcome| {
        current.0.replace(outer);
        let name = trace::abridged(&path.text(), 150);
        let outcome = outcome.map_err(|error| error.with_place(format_args!("file \"{name}\"")));
        interp.absorb_return(outcome).map(Step::Done)
    });
    interp.push_file(script, direct)
}
