//! Unchecked access to the running frame's registers and constants.
//!
//! Bounds checks on every operand would add about half to the dispatch loop's instructions.
#![allow(unsafe_code)]

use crate::Interp;
use crate::frame::Frame;
use crate::variable::Slot;
use rachis_compiler::bytecode::{Constant, Reg, Src};
use rachis_runtime::Value;

/// The top frame's registers and constants.
///
/// # Safety
/// Each method is sound for an operand of the frame's own unit, which has been verified, until
/// anything else touches the fiber. No reference that it returns may be alive when the same
/// register is written.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub registers: *mut Slot,
    pub constants: *const Value,
}

/// Operands count in quarters of a slot.
const QUARTER: usize = size_of::<Slot>() / 4;

impl Interp {
    /// The top frame. A fiber that is running always has one.
    #[inline(always)]
    pub(super) fn top_pointer(&mut self) -> *mut Frame {
        self.fiber.frames.as_mut_ptr().wrapping_add(self.fiber.frames.len()).wrapping_sub(1)
    }

    /// The registers that start at `base` on the stack.
    #[inline(always)]
    pub(super) fn registers_at(&mut self, base: usize) -> *mut Slot {
        self.fiber.stack.as_mut_ptr().wrapping_add(base)
    }
}

#[expect(clippy::undocumented_unsafe_blocks, reason = "the type's contract covers each")]
impl Window {
    #[inline(always)]
    pub unsafe fn get<'a>(self, reg: Reg) -> &'a Slot {
        unsafe { &*self.registers.byte_add(reg.quarters() * QUARTER) }
    }

    #[inline(always)]
    pub unsafe fn get_mut<'a>(self, reg: Reg) -> &'a mut Slot {
        unsafe { self.after(reg, 0) }
    }

    /// The register `count` places after `reg`, where `count` is within the spare registers.
    #[inline(always)]
    pub unsafe fn after<'a>(self, reg: Reg, count: usize) -> &'a mut Slot {
        unsafe { &mut *self.registers.byte_add(reg.quarters() * QUARTER).add(count) }
    }

    #[inline(always)]
    pub unsafe fn run<'a>(self, first: Reg, count: usize) -> &'a mut [Slot] {
        unsafe {
            std::slice::from_raw_parts_mut(
                self.registers.byte_add(first.quarters() * QUARTER),
                count,
            )
        }
    }

    #[inline(always)]
    pub unsafe fn constant_at<'a>(self, index: u32) -> &'a Value {
        unsafe { &*self.constants.add(index as usize) }
    }

    #[inline(always)]
    pub unsafe fn constant<'a>(self, constant: Constant) -> &'a Slot {
        Slot::from_ref(unsafe { &*self.constants.byte_add(constant.quarters() * QUARTER) })
    }

    #[inline(always)]
    pub unsafe fn src<'a>(self, src: Src) -> &'a Slot {
        // A slot is transparent over a value.
        let start =
            if src.is_constant() { self.constants.cast() } else { self.registers.cast_const() };
        unsafe { &*start.byte_add(src.reg().quarters() * QUARTER) }
    }

    /// The value of `src`, unless it is a variable that is empty or a link.
    #[inline(always)]
    pub unsafe fn value<'a>(self, src: Src) -> Option<&'a Value> {
        unsafe { self.src(src) }.value()
    }

    /// Releases `src` if it is a temporary to consume.
    #[inline(always)]
    pub unsafe fn consume(self, src: Src) {
        if src.is_consumed() {
            unsafe { self.get_mut(src.reg()) }.release();
        }
    }

    /// The same, unless that would free something. Then it changes nothing.
    #[inline(always)]
    pub unsafe fn consume_shared(self, src: Src) -> Option<()> {
        (!src.is_consumed() || unsafe { self.get_mut(src.reg()) }.release_shared_value())
            .then_some(())
    }

    /// The value of `src`, moved out if it is a temporary. `None` changes nothing.
    #[inline(always)]
    pub unsafe fn take(self, src: Src) -> Option<Value> {
        unsafe {
            if src.is_consumed() {
                self.get_mut(src.reg()).take_value()
            } else {
                self.value(src).cloned()
            }
        }
    }
}
