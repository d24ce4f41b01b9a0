//! The check that makes it safe to run a unit without bounds checks. Every unit passes through it.

use super::{Field, Instruction, Reg, SpanKind, Tables};

pub(super) fn verify(unit: &Tables) -> Result<(), String> {
    let length = unit.code.len();
    let is_register = |reg: Reg| reg.index() < unit.registers;
    let in_code = |pc: usize, offset: i32| {
        pc.checked_add_signed(offset as isize + 1).is_some_and(|to| to < length)
    };
    for (pc, cell) in unit.code.iter().enumerate() {
        let (mut instruction, mut valid) = (cell.get(), true);
        instruction.visit(
            #[inline(always)]
            |field| {
                valid &= match field {
                    Field::Reg(reg) => is_register(*reg),
                    Field::Dst(dst) => dst.reg().is_none_or(is_register),
                    Field::Src(src) if src.is_constant() => {
                        src.reg().index() < unit.constants.len()
                    }
                    Field::Src(src) => is_register(src.reg()),
                    Field::Constant(constant) => constant.index() < unit.constants.len(),
                    Field::Near(near) => in_code(pc, near.0.into()),
                    Field::Far(far) => in_code(pc, far.0),
                    Field::Test(_) | Field::Other(_) => true,
                }
            },
        );
        let is_run = |first: Reg, count: usize| first.index() + count <= unit.registers;
        valid &= match instruction {
            Instruction::Const { index, .. } => (index as usize) < unit.constants.len(),
            Instruction::Clear { first, count }
            | Instruction::MakeList { first, count, .. }
            | Instruction::Concat { first, count, .. } => is_run(first, count.into()),
            Instruction::Modify { args, count, .. }
            | Instruction::ModifyEntry { args, count, .. }
            | Instruction::ModifyElement { args, count, .. } => is_run(args, count.into()),
            Instruction::Call { base, count, site, .. } => {
                is_run(base, usize::from(count) + 1) && usize::from(site) < unit.sites.len()
            }
            Instruction::CallNamed { base, count, .. } => is_run(base, usize::from(count) + 1),
            Instruction::Unpack { words, count, .. } | Instruction::Repack { words, count, .. } => {
                count > 0 && is_run(words, usize::from(count) + 1)
            }
            Instruction::LoopBelow { .. } | Instruction::LoopUpTo { .. } => in_code(pc, 1),
            Instruction::Switch { table, .. } => unit
                .switch_tables
                .get(table as usize)
                .is_some_and(|table| table.values().all(|&offset| in_code(pc, offset))),
            _ => true,
        };
        if !valid {
            return Err(format!("{instruction:?} at {pc} has an operand out of range"));
        }
    }
    for span in &unit.spans {
        let is_pc = |pc: u32| (pc as usize) < length;
        let valid = match span.kind {
            SpanKind::Command { result, .. } => {
                result.and_then(|dst| dst.reg()).is_none_or(is_register)
            }
            SpanKind::Body { .. } => true,
            SpanKind::Loop { on_break, on_continue, .. } => {
                is_pc(on_break) && on_continue.is_none_or(is_pc)
            }
            SpanKind::Catch { handler, outcome, .. } => is_pc(handler) && is_register(outcome),
        };
        if !valid || !is_pc(span.end) {
            return Err(format!("{span:?} is out of range"));
        }
    }
    let last = unit.code.last().map(std::cell::Cell::get);
    let stops = matches!(
        last,
        Some(Instruction::Return { .. } | Instruction::Continue {} | Instruction::Exit {})
    );
    if !stops || unit.variables.len() >= unit.registers {
        return Err("the unit has no ending, or no temporary".into());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::{Far, Src};
    use super::*;

    #[test]
    fn operands_out_of_range_are_refused() {
        let check = |first: Instruction| {
            let last = Instruction::Return { src: Src::read(Reg::new(0)), live: Reg::new(0) };
            let code = [first.into(), last.into()].into();
            verify(&Tables { code, registers: 1, ..Tables::default() }).is_ok()
        };
        assert!(check(Instruction::Jump { target: Far(0) }));
        assert!(!check(Instruction::Jump { target: Far(1) }));
        assert!(!check(Instruction::Int { dst: Reg::new(1), value: 0 }));
        assert!(!check(Instruction::Const { dst: Reg::new(0), index: 0 }));
    }
}
