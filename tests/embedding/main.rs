//! The public API, used as a host would.

mod commands;
mod errors;
mod limits;
#[cfg(feature = "serde")]
mod serde;
mod slices;
mod values;

use rachis::{Commands, Interp, Limits};

fn sandbox(limits: Limits) -> Interp {
    Interp::builder().commands(Commands::Safe).limits(limits).build()
}

fn failure(interp: &mut Interp, script: &str) -> String {
    interp.eval(script).expect_err(script).message().into()
}
