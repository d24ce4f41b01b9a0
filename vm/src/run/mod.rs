//! Running bytecode. The dispatch loop handles the common case of each instruction, and leaves
//! every other case to the general path, which defines what the instruction means.

mod call;
mod dispatch;
mod general;
mod operations;
mod unwind;
mod window;
