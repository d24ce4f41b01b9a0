//! The commands of the Jim dialect. Those that behave as Tcl's do are the same rows.

use rachis_runtime::{Dialect, Result};
use rachis_vm::Interp;

/// Makes the current realm, which must be empty, a Jim interpreter with every command.
pub fn install(interp: &mut Interp) -> Result<()> {
    interp.realm().set_dialect(Dialect::Jim);
    crate::install(interp)
}

/// The same, without whatever reaches outside the interpreter.
pub fn install_safe(interp: &mut Interp) -> Result<()> {
    interp.realm().set_dialect(Dialect::Jim);
    crate::child::install_safe(interp)
}
