//! Any text compiles, as each kind of unit and in each dialect. Every unit goes through the
//! bytecode verifier, which panics at a bad one.

use crate::sandbox::Sandbox;
use rachis_runtime::{Dialect, Result};
use rachis_vm::{Substitutions, is_complete};

pub fn check(text: &[u8]) -> Result<()> {
    is_complete(text);
    for dialect in [Dialect::Tcl, Dialect::Jim] {
        Sandbox::kept(dialect).run(|interp| {
            interp.with_compiler(&interp.global_namespace(), |compiler| {
                let all = Substitutions { backslashes: true, commands: true, variables: true };
                compiler.substitution(text, all);
                compiler.expression(text);
                compiler.script(text);
                compiler.procedure(&["a".into(), "args".into()], &["b".into()], text);
                let length = compiler.piece(text, 1, true).length;
                assert!(length <= text.len() && (length > 0 || text.is_empty()));
                assert!(compiler.listing(text).contains("Return"));
            });
            Ok(())
        })?;
    }
    Ok(())
}
