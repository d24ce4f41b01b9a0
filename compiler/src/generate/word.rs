//! Words: their substitutions, and when a variable can stand as an operand without being copied.

use super::command::MOST_WORDS;
use super::{Dest, Generator, Operand};
use crate::Inline;
use crate::bytecode::{Binary, Instruction as I, Reg, Src};
use crate::syntax::{Command, Content, Part, Word};
use rachis_runtime::Value;

/// How deep the search for side effects goes before it assumes there is one.
const LOOKAHEAD: usize = 6;

impl<'a> Generator<'a> {
    /// Sends the value of a word to `dest`.
    pub(super) fn word(&mut self, content: Content<'a>, dest: Dest) {
        match content {
            Content::Verbatim(text) | Content::Escaped(text) => {
                self.deliver(dest, Operand::Constant(Value::from_literal(text)));
            }
            Content::Parts(parts) => self.parts(parts, dest),
        }
    }

    pub(super) fn parts(&mut self, parts: &[Part<'a>], dest: Dest) {
        let mark = self.temporaries;
        match parts {
            [] => self.deliver_empty(dest),
            [part] => self.part(part, dest),
            [left, right] => {
                let quiet = self.are_quiet(&parts[1..], 0);
                let left = self.parts_operand(std::slice::from_ref(left), quiet);
                let right = self.parts_operand(std::slice::from_ref(right), true);
                let (lhs, rhs) = (self.src(left), self.src(right));
                self.produce(mark, dest, |dst| I::Binary { op: Binary::Concat, dst, lhs, rhs });
            }
            _ => self.concatenate(parts, dest),
        }
        self.temporaries = mark;
    }

    fn concatenate(&mut self, parts: &[Part<'a>], dest: Dest) {
        let (mark, first) = (self.temporaries, self.temporary_at(self.temporaries));
        for part in parts {
            if self.temporaries - mark == 16 {
                self.produce(mark + 1, Dest::Reg(first), |dst| I::Concat { dst, first, count: 16 });
            }
            let reg = self.temporary();
            self.part(part, Dest::Reg(reg));
        }
        let count = (self.temporaries - mark) as u16;
        self.produce(mark, dest, |dst| I::Concat { dst, first, count });
    }

    pub(super) fn part(&mut self, part: &Part<'a>, dest: Dest) {
        match *part {
            Part::Text(text) => self.deliver(dest, Operand::Constant(Value::from_text(text))),
            Part::Variable { name, key } => self.read_variable(name, key, dest),
            Part::Script(commands) => self.commands(commands, dest),
            Part::Expression(word) => self.nested(|generator| {
                generator.within(word, |generator, start| generator.expression_at(start, dest))
            }),
            Part::Held(reg) => self.deliver(dest, Operand::Kept(reg)),
        }
    }

    /// A word as an operand. A variable stands for itself only if it is `stable`: if nothing
    /// between here and its use can change it.
    pub(super) fn operand(&mut self, content: Content<'a>, stable: bool) -> Operand {
        match content {
            Content::Verbatim(text) | Content::Escaped(text) => {
                Operand::Constant(Value::from_literal(text))
            }
            Content::Parts(parts) => self.parts_operand(parts, stable),
        }
    }

    pub(super) fn parts_operand(&mut self, parts: &[Part<'a>], stable: bool) -> Operand {
        match *parts {
            [] => return Operand::Constant(Value::EMPTY),
            [Part::Text(text)] => return Operand::Constant(Value::from_literal(text)),
            [Part::Held(reg)] => return Operand::Kept(reg),
            [Part::Variable { name, key: None }] => {
                if let Some(reg) = self.placeholder(name) {
                    return Operand::Temporary(reg);
                }
                if stable && let Some(reg) = self.direct_variable(name) {
                    return Operand::Kept(reg);
                }
            }
            _ => {}
        }
        let reg = self.temporary();
        self.parts(parts, Dest::Reg(reg));
        Operand::Temporary(reg)
    }

    /// The first of `words` as an operand, given that the others are evaluated before its use.
    pub(super) fn leading_operand(&mut self, words: &[Word<'a>]) -> Operand {
        let content = words[0].content;
        let is_variable = matches!(content, Content::Parts([Part::Variable { key: None, .. }]));
        self.operand(content, is_variable && self.in_proc && self.words_are_quiet(&words[1..], 0))
    }

    /// Evaluates words in order, for one instruction.
    pub(super) fn sources<const N: usize>(&mut self, words: &[Word<'a>; N]) -> [Src; N] {
        let operands: [Operand; N] =
            std::array::from_fn(|index| self.leading_operand(&words[index..]));
        operands.map(|operand| self.src(operand))
    }

    /// Evaluates words into consecutive new temporaries, and returns the first.
    pub(super) fn consecutive(&mut self, words: &[Word<'a>]) -> Reg {
        let first = self.temporary_at(self.temporaries);
        for word in words {
            let reg = self.temporary();
            self.word(word.content, Dest::Reg(reg));
        }
        first
    }

    /// The `list` command.
    pub(super) fn list(&mut self, words: &[Word<'a>], dest: Dest) {
        let mark = self.temporaries;
        if words.iter().all(|word| word.literal().is_some() && !word.expand) {
            let items = words.iter().filter_map(Word::literal).map(Value::from_literal);
            self.deliver(dest, Operand::Constant(items.collect()));
        } else if words.len() <= 16 && !words.iter().any(|word| word.expand) {
            let (first, count) = (self.consecutive(words), words.len() as u16);
            self.produce(mark, dest, |dst| I::MakeList { dst, first, count });
        } else {
            let list = self.temporary();
            self.list_into(words, list);
            self.deliver(dest, Operand::Temporary(list));
        }
    }

    /// Builds a list of any number of words, expanding those that ask for it, in a temporary.
    pub(super) fn list_into(&mut self, words: &[Word<'a>], list: Reg) {
        let mark = self.temporaries;
        let most = if mark > MOST_WORDS { 0 } else { 16 };
        let (plain, rest) =
            words.split_at(words.iter().take(most).take_while(|w| !w.expand).count());
        let (first, count) = (self.consecutive(plain), plain.len() as u16);
        self.produce(mark, Dest::Reg(list), |dst| I::MakeList { dst, first, count });
        for word in rest {
            let [src] = self.sources(std::array::from_ref(word));
            self.emit(if word.expand {
                I::Expand { list, src }
            } else {
                I::ListAppend { var: list, src }
            });
            self.temporaries = mark;
        }
    }

    pub(super) fn words_are_quiet(&self, words: &[Word<'a>], depth: usize) -> bool {
        words.iter().all(|word| match word.content {
            Content::Parts(parts) => self.are_quiet(parts, depth),
            _ => true,
        })
    }

    /// Whether evaluating `parts` is sure to change no variable.
    pub(super) fn are_quiet(&self, parts: &[Part<'a>], depth: usize) -> bool {
        parts.iter().all(|part| match part {
            Part::Text(_) | Part::Held(_) | Part::Variable { key: None, .. } => true,
            Part::Expression(word) => word.literal().is_some_and(|text| !text.contains(&b'[')),
            _ if depth == LOOKAHEAD => false,
            Part::Variable { key: Some(key), .. } => self.are_quiet(key, depth + 1),
            Part::Script(commands) => {
                commands.iter().all(|command| self.is_quiet(command, depth + 1))
            }
        })
    }

    fn is_quiet(&self, command: &Command<'a>, depth: usize) -> bool {
        match self.head(command.words).and_then(|head| head.builtin) {
            Some(Inline::Expr) => {
                let plain = |word: &Word| word.literal().is_some_and(|text| !text.contains(&b'['));
                command.words.iter().all(plain)
            }
            Some(builtin) => builtin.is_pure() && self.words_are_quiet(command.words, depth),
            None => false,
        }
    }
}
