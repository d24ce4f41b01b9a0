//! Turning what has been generated into a unit: final numbers for registers and jumps.

use super::Generator;
use super::emit::{FIRST_TEMPORARY, MOST_REGISTERS};
use crate::bytecode::{Dst, Field, Instruction as I, Reg, SpanKind, Src, Unit, VariableKind};
use rachis_runtime::Value;
use rachis_runtime::trace::{Location, Source, Start};
use std::cell::Cell;
use std::rc::Rc;

impl Generator<'_> {
    /// The unit, unless a jump or the number of registers does not fit its operand.
    pub(super) fn finish(mut self, line: usize) -> Option<Unit> {
        let (result, live) = (self.temporary_at(0), self.temporary_at(self.most_temporaries));
        self.emit(I::Return { src: Src::consume(result), live });
        self.resolve_jumps()?;
        if self.jim {
            self.code.iter_mut().for_each(|instruction| *instruction = instruction.on_entries());
        }
        let prologue = self.save_parameters();
        let variables = self.tables.variables.len();
        self.tables.registers = variables + self.most_temporaries + 1;
        if self.most_temporaries > MOST_REGISTERS || variables > FIRST_TEMPORARY {
            return None;
        }
        let renumber = |reg: Reg| match reg.index().checked_sub(FIRST_TEMPORARY) {
            Some(height) => Reg::new(variables + height),
            None => reg,
        };
        let renumber_dst = |dst: Dst| dst.reg().map_or(dst, |reg| renumber(reg).into());
        for instruction in &mut self.code {
            instruction.visit(
                #[inline(always)]
                |field| match field {
                    Field::Reg(reg) => *reg = renumber(*reg),
                    Field::Dst(dst) => *dst = renumber_dst(*dst),
                    Field::Src(src) if !src.is_constant() => {
                        *src = src.with_reg(renumber(src.reg()))
                    }
                    _ => {}
                },
            );
        }
        let shift = prologue.len() as u32;
        let position = |label: u32| self.labels[label as usize] + shift;
        for span in &mut self.tables.spans {
            (span.start, span.end) = (span.start + shift, span.end + shift);
            match &mut span.kind {
                SpanKind::Command { result, .. } => *result = result.map(renumber_dst),
                SpanKind::Body { .. } => {}
                SpanKind::Loop { on_break, on_continue, dead } => {
                    (*on_break, *on_continue) = (position(*on_break), on_continue.map(position));
                    *dead = renumber(*dead);
                }
                SpanKind::Catch { handler, outcome, .. } => {
                    (*handler, *outcome) = (position(*handler), renumber(*outcome));
                }
            }
        }
        self.tables.inlined.sort_by_key(|inlined| inlined.span);
        self.copy_sources(line);
        self.tables.code = prologue.into_iter().chain(self.code).map(Cell::new).collect();
        Some(Unit::new(self.tables))
    }

    /// Arguments arrive in the parameters' registers. `info level` still has to show them after
    /// the body has changed those, so these instructions copy the ones that it changes.
    fn save_parameters(&mut self) -> Vec<I> {
        let mut prologue = Vec::new();
        for index in 1..=self.parameters {
            // The words of a call that passes references are kept whole.
            let is_reference = self.jim && self.usage[index].linked;
            if self.usage[index].written
                && !is_reference
                && self.tables.variables.len() < FIRST_TEMPORARY
            {
                let (src, dst) =
                    (Reg::new(index), self.declare(Value::EMPTY, VariableKind::Hidden));
                self.tables.saved_parameters.push((src, dst));
                prologue.push(I::Copy { dst, src });
            }
        }
        prologue
    }

    /// A unit is cached on the value that it came from, so it keeps its own copy of the text.
    fn copy_sources(&mut self, line: usize) {
        for &(text, word) in &self.sources {
            let start = word.map_or(Start::Line(line), |place| {
                let source = self.tables.sources[place.source as usize].clone();
                Start::Word(Location { source, start: place.start, end: place.end })
            });
            self.tables.sources.push(Rc::new(Source { text: text.into(), start }));
        }
    }
}
