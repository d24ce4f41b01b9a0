//! What the machine does only for the Jim dialect, all of it on cold paths.

mod backtrace;
mod exception;
mod scope;
mod signal;
pub mod subcommand;

pub(crate) use scope::Cleanup;
pub use signal::SignalSource;

use crate::Interp;

impl Interp {
    #[inline]
    pub(crate) fn is_jim(&self) -> bool {
        self.realm.dialect().is_jim()
    }
}
