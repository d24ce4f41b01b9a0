//! The instruction set, and the units of code made from it.

mod disassemble;
mod instruction;
mod operand;
mod unit;
mod verify;

pub use instruction::{Binary, Edit, Instruction, Opcode, Unary};
pub use operand::{Constant, Dst, Far, Field, Near, Reg, Src};
pub use unit::*;
