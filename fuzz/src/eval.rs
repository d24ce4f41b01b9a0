//! Any script, in each dialect, ends within its limits and leaves the interpreter usable. Dropping
//! the interpreter frees everything.

use rachis::{Commands, Dialect, Interp, Limits, Result};
use std::time::Duration;

pub fn check(data: &[u8]) -> Result<()> {
    let script = String::from_utf8_lossy(data);
    let limits = Limits::new().steps(20_000).memory(4 << 20).time(Duration::from_millis(200));
    let [tcl, jim] = [Dialect::Tcl, Dialect::Jim].map(|dialect| {
        let mut interp =
            Interp::builder().commands(Commands::Safe).dialect(dialect).limits(limits).build();
        let outcome = interp.eval(&*script).map(drop);
        // The script may have changed every command, but this uses none. Only a limit stops it.
        if let Err(error) = interp.eval("") {
            assert_ne!(error.kind(), rachis::ErrorKind::Script, "{error}");
        }
        outcome
    });
    tcl.or(jim)
}
