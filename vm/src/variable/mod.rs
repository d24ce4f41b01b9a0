//! Variables: their cells, finding them by name, and reading and changing them under traces.

pub(crate) mod access;
mod cell;
pub(crate) mod edit;
mod entry;
mod link;
mod lookup;
mod trace;
mod unpack;

pub use cell::{Array, Var};
pub use edit::Missing;
pub(crate) use lookup::{Name, Place, VariableCache};
pub use trace::{TraceAction, VarEvents, VarTrace};

/// A register, an array's element, or an entry in a table of variables.
pub(crate) type Slot = rachis_runtime::value::Slot<Var>;
