//! The commands that make up the language itself: control, procs, variables and names.

pub mod control;
pub mod math;
pub mod namespace;
pub mod procedure;
pub mod variable;
