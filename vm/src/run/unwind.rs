//! Ending frames, and carrying an exception to whatever handles it.

use super::operations::Caught;
use crate::frame::{Continuation, FrameKind, Scope};
use crate::variable::{Name, Slot, Var};
use crate::{Interp, Namespace, Role, Step, options};
use rachis_compiler::bytecode::{Reg, SpanKind};
use rachis_runtime::error::Fatal;
use rachis_runtime::trace::{Entry, Line};
use rachis_runtime::{Code, Error, Result, Value};
use std::rc::Rc;

/// What a frame leaves to be done.
#[derive(Default)]
pub(crate) struct Remains {
    pub continuation: Option<Continuation>,
    tail_call: Option<(Rc<Namespace>, Vec<Value>)>,
}

impl Interp {
    /// Removes the top frame, and fires the traces of its variables.
    pub(crate) fn pop_frame(&mut self) -> Remains {
        let (mut remains, mut watched) = (Remains::default(), Vec::new());
        let Some(frame) = self.fiber.frames.pop() else { return remains };
        let mut release = |name: Option<&Value>, slot: &mut Slot| {
            if !slot.is_alias() && slot.link().is_some_and(Var::needs_ceremony) {
                watched.push((Name::scalar(name.cloned().unwrap_or_default()), Var::boxed(slot)));
            }
            slot.release();
        };
        let unit = &frame.code.unit;
        for (index, slot) in
            self.fiber.stack[frame.base..frame.base + unit.registers].iter_mut().enumerate()
        {
            if slot.is_counted() {
                release(unit.variables.get(index).map(|variable| &variable.name), slot);
            }
        }
        if matches!(frame.kind, FrameKind::Continuation | FrameKind::Namespace) {
            remains.continuation = self.fiber.continuations.pop();
            self.frame_limit = self.frame_limit.saturating_sub(1);
        }
        let mut doomed = Vec::new();
        if let Some(mut extra) = frame.extra {
            extra.variables.iter_mut().for_each(|(name, slot)| release(Some(name), slot));
            remains.tail_call = extra.tail_call.take().map(|words| (frame.namespace, words));
            doomed = std::mem::take(&mut extra.doomed);
        }
        watched.iter().for_each(|(name, cell)| self.clear_cell(None, cell, name));
        doomed.iter().for_each(|namespace| self.tear_down(namespace));
        remains
    }

    /// Ends the top frame with a result.
    pub(super) fn finish_frame(&mut self, result: Value) -> Result<()> {
        let step = match self.pop_frame().tail_call {
            Some((namespace, _)) if namespace.is_deleted() => {
                return self.require_namespace(namespace.full_name()).map(drop);
            }
            Some((namespace, mut words)) => self.push_call_from(&namespace, &mut words)?,
            None => Step::Done(result),
        };
        self.accept(step)
    }

    /// Keeps an `exit` or a limit that struck where errors are ignored, for the next checkpoint.
    pub fn postpone_if_fatal(&mut self, error: Error) {
        if error.fatal.is_some() {
            self.postponed = Some(error);
            self.refuel();
        }
    }

    /// Pops frames until one handles the exception or waits for it.
    #[cold]
    pub(crate) fn unwind(&mut self, mut exception: Error) {
        exception.usage = None;
        loop {
            let kind = self.fiber.top().kind;
            if matches!(kind, FrameKind::Exit | FrameKind::Continuation | FrameKind::Namespace) {
                self.raised = Some(exception);
                return;
            }
            let Some(unhandled) = self.search_frame(exception) else { return };
            if kind == FrameKind::Script(Role::Outermost)
                && !matches!(unhandled.code(), Code::ERROR | Code::RETURN)
            {
                exception = options::unexpected(&unhandled);
                continue;
            }
            match self.leave_frame(kind, unhandled) {
                Ok(()) => return,
                Err(next) => exception = next.seal_usage(),
            }
        }
    }

    fn can_catch(&self, exception: &Error) -> bool {
        match exception.fatal {
            None => true,
            Some(Fatal::Exit(_)) => false,
            Some(Fatal::Limit(id)) => !self.realm.lineage().any(|realm| realm.id() == id),
        }
    }

    /// Goes outwards from the failed instruction, adding to the trace. `None` if it is handled.
    fn search_frame(&mut self, mut exception: Error) -> Option<Error> {
        let frame = self.fiber.top();
        let (code, base, position) =
            (frame.code.clone(), frame.base, frame.position().saturating_sub(1));
        if exception.trace.logged && matches!(exception.trace.line, Line::First) {
            // An error that brings its own trace keeps the line of the last one caught, as in tclsh.
            exception.trace.line = self.realm.error_line.borrow().clone();
        }
        let (unit, is_error) = (&code.unit, exception.is_error());
        let log = |exception: &mut Error, entry: Entry, line: Line| {
            let exception = &mut **exception;
            if !std::mem::take(&mut exception.trace.logged) && is_error {
                exception.trace.add(&exception.value, entry);
                exception.trace.line = line;
            }
        };
        if Rc::ptr_eq(&code, &self.code_cache.list_call) {
            let words = self.fiber.stack[base].value().cloned().unwrap_or_default();
            log(&mut exception, Entry::Words(words), Line::First);
        }
        let mut unlogged = true;
        for span in unit.spans_at(position) {
            match span.kind {
                SpanKind::Command { place, always_traced, .. } => {
                    if std::mem::take(&mut unlogged) || always_traced {
                        let location = unit.location(place);
                        log(&mut exception, Entry::Command(location.clone()), Line::At(location));
                    }
                }
                SpanKind::Body { place, label, numbered } if is_error => {
                    if let Line::At(location) = exception.trace.line.clone()
                        && !unlogged
                    {
                        exception.trace.line = Line::Within(location, unit.location(place));
                    }
                    exception = match label.map(|label| &unit.constants[label as usize]) {
                        Some(label) if numbered => exception.with_place(format_args!("{label}")),
                        Some(label) => exception.with_note(format_args!("{label}")),
                        None => exception,
                    };
                    unlogged = true;
                }
                SpanKind::Body { .. } => {}
                SpanKind::Loop { on_break, on_continue, dead } => {
                    let target = match exception.code() {
                        Code::BREAK => Some(on_break),
                        Code::CONTINUE => on_continue,
                        _ => None,
                    };
                    if let Some(target) = target {
                        self.resume_at(target, dead);
                        return None;
                    }
                }
                SpanKind::Catch { handler, outcome, keep } if self.can_catch(&exception) => {
                    self.resume_at(handler, outcome);
                    self.catch(exception, outcome, keep);
                    return None;
                }
                SpanKind::Catch { .. } => {}
            }
        }
        Some(exception)
    }

    /// Goes on at `position` in the top frame, releasing the temporaries from `dead`.
    fn resume_at(&mut self, position: u32, dead: Reg) {
        let frame = self.fiber.top_mut();
        frame.jump_to(position as usize);
        let range = frame.base + dead.index()..frame.base + frame.code.unit.registers;
        self.fiber.stack[range].iter_mut().for_each(Slot::release);
    }

    fn catch(&mut self, mut exception: Error, outcome: Reg, keep: bool) {
        exception.fatal = None;
        let (code, result) = (exception.code(), exception.value.clone());
        if code == Code::ERROR {
            self.record_error(&exception);
        }
        *self.fiber.register(outcome) = Value::from(code.0).into();
        *self.fiber.register(outcome.plus(1)) = result.into();
        if keep {
            *self.fiber.register(outcome.plus(2)) = Value::custom(Caught(exception)).into();
        }
    }

    /// Pops a frame that did not handle an exception. `Ok` if that was the end of the exception.
    fn leave_frame(&mut self, kind: FrameKind, mut exception: Error) -> Result<()> {
        match (kind, exception.code()) {
            (FrameKind::Proc, Code::RETURN) => match self.absorb_return(Err(exception)) {
                Ok(result) => return self.finish_frame(result),
                Err(next) => exception = next,
            },
            (FrameKind::Proc, Code::BREAK | Code::CONTINUE) => {
                exception = options::unexpected(&exception).with_code("TCL RESULT UNEXPECTED");
                self.note_procedure(&mut exception);
            }
            (FrameKind::Proc, Code::ERROR) => self.note_procedure(&mut exception),
            (FrameKind::Script(Role::Eval), _) => {
                exception = exception.with_place(format_args!("\"eval\" body"))
            }
            (FrameKind::Script(Role::Uplevel), _) => {
                exception = exception.with_place(format_args!("\"uplevel\" body"))
            }
            (FrameKind::Script(Role::Replacement), _) => exception.trace.logged = true,
            _ => {}
        }
        self.pop_frame();
        Err(exception)
    }

    fn note_procedure(&self, error: &mut Error) {
        let (scope, error) = (Scope(self.fiber.frames.len() as u32 - 1), &mut **error);
        let (words, line) = (self.scope_words(scope), error.trace.line.clone());
        let entry = match self.frame_context(scope) {
            Some(context) => Entry::Place(context.place(), line),
            None => Entry::Procedure(
                self.fiber.stack[self.fiber.top().base].value().cloned().unwrap_or_default(),
                line,
            ),
        };
        error.trace.add(&error.value, entry);
        if error.trace.stack.is_empty() {
            error.trace.stack = vec!["INNER".into(), Value::EMPTY];
        }
        error.trace.stack.extend(["CALL".into(), words]);
    }
}
