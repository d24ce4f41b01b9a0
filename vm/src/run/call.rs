//! The call instructions, beyond the direct call of a proc that the dispatch loop makes itself.

use crate::command::Words;
use crate::{Command, Implementation, Interp, Step};
use rachis_compiler::bytecode::Reg;
use rachis_runtime::{Error, Result, Value};
use std::rc::Rc;

impl Interp {
    #[inline(never)]
    pub(super) fn call_site(&mut self, base: Reg, count: u8, site: u16) -> Result<()> {
        self.tick()?;
        let (frame, count, index) = (self.fiber.top(), usize::from(count), usize::from(site));
        let (start, code) = (frame.base + base.index(), frame.code.clone());
        let site = &code.unit.sites[index];
        let step = match self.resolve_site(&code, index) {
            Some((command, name)) => {
                self.fiber.stack[start] = name.into();
                self.call_command(&command, start, count).map_err(|error| match &site.subcommand {
                    Some(subcommand) => self.reword_for_ensemble(error, &site.name, subcommand),
                    None => error,
                })
            }
            None => {
                let mut words: Words =
                    [&site.name].into_iter().chain(&site.subcommand).cloned().collect();
                self.with_words(start + 1, count, |_, args| {
                    words.extend(args.iter_mut().map(Value::take))
                });
                self.push_call_from(&self.current_namespace().clone(), &mut words)
            }
        };
        self.accept(step?)
    }

    /// Completes a `wrong # args` error from the builtin that one of the top frame's sites called.
    #[cold]
    pub(super) fn name_error(&self, error: Error, site: u16) -> Error {
        let site = self.fiber.top().code.unit.sites.get(usize::from(site));
        let Some(site) = site.filter(|_| error.usage.is_some()) else { return error };
        let error = error.name_usage(std::slice::from_ref(&site.name));
        match &site.subcommand {
            Some(subcommand) => self.reword_for_ensemble(error, &site.name, subcommand),
            None => error,
        }
    }

    /// Words a `wrong # args` error as if the call had gone through its ensemble.
    #[cold]
    fn reword_for_ensemble(&self, error: Error, name: &Value, subcommand: &Value) -> Error {
        let full = match self.find_command(name).map(|command| command.origin().implementation()) {
            Some(Implementation::Ensemble(ensemble)) => ensemble.full_subcommand(subcommand),
            _ => None,
        };
        error.reword_usage(1, &[name.clone(), full.unwrap_or_else(|| subcommand.clone())])
    }

    #[inline(never)]
    pub(super) fn call_named(&mut self, base: Reg, count: usize, cache: u16) -> Result<()> {
        if let Err(error) = self.tick() {
            // The words may reach past the frame's own registers.
            self.with_words(self.fiber.top().base + base.index(), count + 1, |_, _| ());
            return Err(error);
        }
        let frame = self.fiber.top();
        let (start, cache) = (frame.base + base.index(), &frame.code.dynamic[usize::from(cache)]);
        let found = self.fiber.stack[start]
            .value()
            .and_then(|name| self.resolve_named(cache, &frame.namespace, name));
        let step = match found {
            Some(command) => self.call_command(&command, start, count),
            None => self.with_words(start, count + 1, |interp, words| {
                interp.call_unknown(&interp.current_namespace().clone(), words)
            }),
        };
        self.accept(step?)
    }

    pub(super) fn call_list(&mut self, base: Reg, cache: u16) -> Result<()> {
        let start = self.fiber.top().base + base.index();
        let mut list = self.fiber.stack[start].take().into_value().unwrap_or_default();
        let length = list.list()?.len();
        if length == 0 {
            return self.accept(Step::Done(Value::EMPTY));
        }
        self.fiber.reach(start + length);
        let slots = self.fiber.stack[start..].iter_mut();
        match list.as_list_mut() {
            Some(words) => {
                slots.zip(words.iter_mut()).for_each(|(slot, word)| *slot = word.take().into())
            }
            None => {
                slots.zip(list.list()?.iter()).for_each(|(slot, word)| *slot = word.clone().into())
            }
        }
        drop(list);
        self.call_named(base, length - 1, cache)
    }

    /// Calls a command whose name and `count` arguments are on the stack from `start`.
    #[inline(always)]
    fn call_command(&mut self, command: &Rc<Command>, start: usize, count: usize) -> Result<Step> {
        match command.untraced_procedure().filter(|_| self.stepping.is_empty()) {
            Some(procedure) => self.enter_proc(command, &procedure, start, count),
            None => {
                self.with_words(start, count + 1, |interp, words| interp.invoke(command, words))
            }
        }
    }

    /// Gives a finished builtin's result to the top frame.
    #[inline(always)]
    pub(super) fn accept(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Done(result) => self.accept_value(result),
            Step::Pending => Ok(()),
        }
    }

    /// Gives any outcome to the top frame.
    #[inline]
    pub(crate) fn deliver(&mut self, outcome: Result<Step>) {
        if let Err(error) = outcome.and_then(|step| self.accept(step)) {
            self.unwind(error);
        }
    }

    /// Goes back to the builtin that waits in the top frame.
    pub(super) fn resume_builtin(&mut self) -> Result<()> {
        let result = self.fiber.register(Reg::new(0)).take().into_value().unwrap_or_default();
        let outcome = self.raised.take().map_or(Ok(result), Err);
        let next = self.pop_continuation().expect("a continuation frame has a continuation");
        let step = next(self, outcome)?;
        self.accept(step)
    }
}
