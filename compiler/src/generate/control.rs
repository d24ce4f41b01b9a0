//! The way in to the control structures, and the simple ones: `if`, `return`, `break`, `continue`.

use super::command::Trace;
use super::{Attempt, Dest, Enclosure, Generator, Refusal};
use crate::Inline;
use crate::bytecode::Instruction;
use crate::syntax::Word;
use rachis_runtime::text::utf8;
use rachis_runtime::{Error, error};

/// The text of a word that has to be known now.
pub(super) fn literal<'a>(word: &Word<'a>) -> Attempt<&'a [u8]> {
    word.literal().ok_or(Refusal::Dynamic)
}

/// The clauses of an `if`, as far as they are well formed.
#[derive(Default)]
struct Clauses<'a> {
    conditions: Vec<&'a Word<'a>>,
    /// One for each condition, and then the `else` body if there is one.
    bodies: Vec<&'a Word<'a>>,
}

impl<'a> Clauses<'a> {
    fn read(&mut self, args: &'a [Word<'a>]) -> Result<(), Error> {
        let text = |index: usize| utf8::to_str(args[index].literal().unwrap_or_default());
        let missing = |what: &str, index: usize| {
            let after = index.checked_sub(1).map_or("if".into(), text);
            error!("wrong # args: no {what} \"{after}\" argument").with_code("TCL WRONGARGS")
        };
        let is = |index: usize, keyword: &str| args.get(index).is_some_and(|word| word.is(keyword));
        let mut at = 0;
        loop {
            self.conditions.push(args.get(at).ok_or_else(|| missing("expression after", at))?);
            at += 1 + usize::from(is(at + 1, "then"));
            self.bodies.push(args.get(at).ok_or_else(|| missing("script following", at))?);
            at += 1;
            if at == args.len() {
                return Ok(());
            }
            if !is(at, "elseif") {
                break;
            }
            at += 1;
        }
        at += usize::from(is(at, "else"));
        self.bodies.push(args.get(at).ok_or_else(|| missing("script following", at))?);
        if at + 1 < args.len() {
            let message = "wrong # args: extra words after \"else\" clause in \"if\" command";
            return Err(Error::new(message).with_code("TCL WRONGARGS"));
        }
        Ok(())
    }
}

impl<'a> Generator<'a> {
    pub(super) fn control(&mut self, builtin: Inline, args: &'a [Word<'a>], dest: Dest) -> Attempt {
        match builtin {
            Inline::If => self.if_command(args, dest),
            Inline::While => self.while_command(args, dest),
            Inline::For => self.for_command(args, dest),
            Inline::Foreach | Inline::Lmap => self.foreach(builtin == Inline::Lmap, args, dest),
            Inline::DictFor | Inline::DictMap => {
                self.dict_for(builtin == Inline::DictMap, args, dest)
            }
            Inline::Switch => self.switch(args, dest),
            Inline::Loop => self.loop_command(args, dest),
            Inline::Catch => self.catch(args, dest),
            Inline::Try => self.try_command(args, dest),
            _ => Err(Refusal::Dynamic),
        }
    }

    /// Whether tclsh would interpret a command that it compiles only inside procs.
    pub(super) fn outside_compiled_proc(&self) -> bool {
        self.direct || !self.in_proc
    }

    fn if_command(&mut self, args: &'a [Word<'a>], dest: Dest) -> Attempt {
        // Only the first word is sure to be a condition whatever its value.
        args.iter().skip(1).try_for_each(|word| literal(word).map(drop))?;
        let (mut clauses, done) = (Clauses::default(), self.label());
        if let Err(error) = clauses.read(args) {
            args.iter().try_for_each(|word| literal(word).map(drop))?;
            clauses.conditions.iter().for_each(|condition| self.condition(condition, true, done));
            self.bind(done);
            self.raise(error);
            return Ok(());
        }
        let trace = Trace::Silent.only_if(self.direct);
        let otherwise = clauses.bodies.get(clauses.conditions.len());
        for (index, (condition, body)) in clauses.conditions.iter().zip(&clauses.bodies).enumerate()
        {
            let next = self.label();
            self.condition(condition, false, next);
            self.body(body, trace, dest);
            let falls_out = dest == Dest::Discard && index + 1 == clauses.bodies.len();
            if dest != Dest::Return && !falls_out {
                self.jump(done);
            }
            self.bind(next);
        }
        match otherwise {
            Some(body) => self.body(body, trace, dest),
            None => self.deliver_empty(dest),
        }
        self.bind(done);
        Ok(())
    }

    pub(super) fn return_command(&mut self, args: &[Word<'a>]) -> Attempt {
        let caught = self.enclosures.iter().any(|it| matches!(it, Enclosure::Catch));
        match args {
            _ if caught || !self.in_proc => return Err(Refusal::Dynamic),
            [] => self.deliver_empty(Dest::Return),
            [result] => self.word(result.content, Dest::Return),
            _ => return Err(Refusal::Dynamic),
        }
        Ok(())
    }

    pub(super) fn yield_command(&mut self, args: &[Word<'a>], dest: Dest) -> Attempt {
        let mark = self.temporaries;
        let src = match *args {
            [] => self.constant_src(""),
            [value] => self.sources(&[value])[0],
            _ => return Err(Refusal::Dynamic),
        };
        self.produce_dst(mark, dest, |dst| Instruction::Yield { dst, src });
        Ok(())
    }

    /// `break` or `continue` as a jump, where the loop is the innermost enclosure.
    pub(super) fn leave_loop(&mut self, is_break: bool, args: &[Word<'a>]) -> Attempt {
        let (Some(&Enclosure::Loop { on_break, on_continue, temporaries }), []) =
            (self.enclosures.last(), args)
        else {
            return Err(Refusal::Dynamic);
        };
        let label = if is_break { on_break } else { on_continue.ok_or(Refusal::Dynamic)? };
        self.clear(self.temporary_at(temporaries), self.temporaries - temporaries);
        self.jump(label);
        Ok(())
    }
}
