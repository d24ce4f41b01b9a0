//! The commands that are written in Tcl. Each is loaded when it is first called.

use rachis_runtime::{Result, Value};
use rachis_vm::{ANY, Builtin, Interp, Step};

pub const COMMANDS: &[Builtin] = &[
    Builtin::stepping("parray", "arrayname ?pattern? ?puts?", 1..=3, |interp, args| {
        load(interp, "::parray", include_str!("library/parray.tcl"), args)
    }),
    Builtin::stepping("tree", "?method? ?arg ...?", 0..=ANY, |interp, args| {
        load(interp, "::tree", include_str!("library/tree.tcl"), args)
    }),
];

/// Runs the script that defines the command `name`, and then calls that.
fn load(interp: &mut Interp, name: &str, script: &str, args: &[Value]) -> Result<Step> {
    interp.eval_global(&script.into())?;
    interp.push_call(&[&[name.into()], args].concat())
}
