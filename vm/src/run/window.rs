//! Unchecked access to the running frame's registers and constants.
//!
//! Bounds checks on every operand would add about half to the dispatch loop's instructions.
#![allow(unsafe_code)]

use crate::frame::Fiber;
use crate::variable::Slot;
use rachis_compiler::bytecode::{Constant, Reg, Src};
use rachis_runtime::Value;

/// Each method is sound for an operand of the frame's own unit, which has been verified, until
/// anything else touches the fiber. No reference that it returns may be alive when the same
/// register is written.
#[derive(Clone, Copy)]
pub(super) struct Window {
    registers: *mut Slot,
    constants: *const Value,
}

/// Operands count in quarters of a slot.
const QUARTER: usize = size_of::<Slot>() / 4;

impl Window {
    /// # Safety
    /// `base` and `constants` are those of a frame on `fiber`.
    #[inline(always)]
    pub unsafe fn new(fiber: &mut Fiber, base: usize, constants: *const Value) -> Window {
        // SAFETY: the stack is long enough for every frame.
        Window { registers: unsafe { fiber.stack.as_mut_ptr().add(base) }, constants }
    }

    #[inline(always)]
    pub fn pointer(self, reg: Reg) -> *mut Slot {
        self.registers.wrapping_byte_add(reg.quarters() * QUARTER)
    }

    #[inline(always)]
    pub unsafe fn get<'a>(self, reg: Reg) -> &'a Slot {
        // SAFETY: the type's contract.
        unsafe { &*self.pointer(reg) }
    }

    #[inline(always)]
    pub unsafe fn get_mut<'a>(self, reg: Reg) -> &'a mut Slot {
        // SAFETY: the type's contract.
        unsafe { &mut *self.pointer(reg) }
    }

    /// The register `count` places after `reg`, where `count` is within the spare registers.
    #[inline(always)]
    pub unsafe fn after<'a>(self, reg: Reg, count: usize) -> &'a mut Slot {
        // SAFETY: the type's contract, and the stack has the spare registers.
        unsafe { &mut *self.pointer(reg).add(count) }
    }

    #[inline(always)]
    pub unsafe fn run<'a>(self, first: Reg, count: usize) -> &'a mut [Slot] {
        // SAFETY: the type's contract.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(first), count) }
    }

    #[inline(always)]
    pub unsafe fn constant_at<'a>(self, index: usize) -> &'a Value {
        // SAFETY: the type's contract.
        unsafe { &*self.constants.add(index) }
    }

    #[inline(always)]
    pub unsafe fn constant<'a>(self, constant: Constant) -> &'a Slot {
        // SAFETY: the type's contract.
        Slot::from_ref(unsafe { &*self.constants.byte_add(constant.quarters() * QUARTER) })
    }

    #[inline(always)]
    pub unsafe fn src<'a>(self, src: Src) -> &'a Slot {
        // A slot is transparent over a value.
        let start =
            if src.is_constant() { self.constants.cast() } else { self.registers.cast_const() };
        // SAFETY: the type's contract.
        unsafe { &*start.byte_add(src.reg().quarters() * QUARTER) }
    }

    /// Releases `src` if it is a temporary to consume.
    #[inline(always)]
    pub unsafe fn consume(self, src: Src) {
        if src.is_consumed() {
            // SAFETY: the type's contract.
            unsafe { self.get_mut(src.reg()) }.release();
        }
    }

    /// The value of `src`, moved out if it is a temporary. It must be known to be a value.
    #[inline(always)]
    pub unsafe fn take(self, src: Src) -> Value {
        // SAFETY: the type's contract.
        let value = unsafe {
            if src.is_consumed() {
                self.get_mut(src.reg()).take().into_value()
            } else {
                self.src(src).value().cloned()
            }
        };
        value.unwrap_or_default()
    }
}
