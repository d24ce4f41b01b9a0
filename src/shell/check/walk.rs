//! Going through a script's commands, substitutions and expressions.

use super::Finding;
use super::names::{Call, Names, Notes, Place, Use};
use bumpalo::Bump;
use rachis_compiler::syntax::{self, Command, Content, Expr, MAX_NESTING, Parser, Part, Word};
use rachis_runtime::list::{Elements, Kind};
use rachis_runtime::text::utf8;
use rachis_runtime::{Value, stack};
use rachis_stdlib::catalog::{self, Entry};
use rachis_vm::Interp;
use std::borrow::Cow;
use std::ops::Range;

/// A word of a command, or an element of a list that is written out.
#[derive(Clone)]
pub struct Arg<'a> {
    pub at: usize,
    /// Its value, if it has no substitutions.
    pub literal: Option<&'a [u8]>,
    /// Where that value stands in the file, if it does.
    pub source: Option<Range<usize>>,
    pub expands: bool,
}

impl<'a> Arg<'a> {
    pub fn name(&self) -> Option<Cow<'a, str>> {
        self.literal.filter(|_| !self.expands).map(utf8::to_str)
    }

    pub fn value(&self) -> Option<Value> {
        self.literal.filter(|_| !self.expands).map(Value::from_text)
    }

    pub fn is(&self, text: &str) -> bool {
        self.literal == Some(text.as_bytes())
    }
}

pub struct Walker<'a> {
    pub interp: &'a Interp,
    commands: &'a [Entry],
    pub names: &'a mut Names,
    pub notes: Notes,
    text: &'a [u8],
    /// The namespace that the code runs in.
    pub place: Place,
    /// The builtins whose arguments are being looked at, from the outermost.
    within: Vec<Use>,
    /// Set in a command that is tried to see whether it works.
    pub is_probe: bool,
    /// Set in the definition of a class, where commands are of another language.
    pub is_definition: bool,
    depth: usize,
}

pub fn file(interp: &Interp, commands: &[Entry], names: &mut Names, text: &[u8]) -> Notes {
    let mut walker = Walker {
        interp,
        commands,
        notes: Notes { file: names.file, ..Notes::default() },
        names,
        text,
        place: Some("".into()),
        within: Vec::new(),
        is_probe: false,
        is_definition: false,
        depth: 0,
    };
    walker.script(0..text.len());
    walker.notes
}

impl<'a> Walker<'a> {
    pub fn report(&mut self, at: usize, message: impl ToString) {
        let message = message.to_string().replace('\n', " ");
        self.notes.suspicions.push((Finding { at, message }, self.within.clone()));
    }

    /// Reports a fault, unless a file changes the subcommands of the builtin at fault.
    pub fn report_unless_extended(&mut self, at: usize, message: impl ToString) {
        self.report(at, message);
        if let Some((_, within)) = self.notes.suspicions.last_mut() {
            within.last_mut().into_iter().for_each(|it| it.needs_own_subcommands = true);
        }
    }

    fn deeper(&mut self, level: impl FnOnce(&mut Self)) {
        if self.depth < MAX_NESTING {
            self.depth += 1;
            stack::guarded(self.depth, || level(self));
            self.depth -= 1;
        }
    }

    fn script(&mut self, Range { mut start, end }: Range<usize>) {
        let mut arena = Bump::new();
        loop {
            let mut parser = Parser::new(&arena, &self.text[..end], start, 0);
            match parser.next_command() {
                Ok(Some(command)) => self.command(&command),
                Ok(None) => return,
                Err(error) => return self.report(error.at, error.problem.message()),
            }
            start = parser.offset();
            arena.reset();
        }
    }

    pub fn body(&mut self, arg: &Arg) {
        if let Some(range) = arg.source.clone() {
            self.deeper(|walker| walker.script(range));
        }
    }

    /// A body that runs in another namespace, or at another time.
    pub fn body_in(&mut self, arg: &Arg, place: Place, is_definition: bool) {
        let outer = (std::mem::replace(&mut self.place, place), self.is_probe, self.is_definition);
        (self.is_probe, self.is_definition) = (false, is_definition);
        self.body(arg);
        (self.place, self.is_probe, self.is_definition) = outer;
    }

    /// Whether a body is just one command.
    pub fn is_one_command(&self, arg: &Arg) -> bool {
        let arena = Bump::new();
        let mut parser = Parser::new(&arena, arg.literal.unwrap_or_default(), 0, 0);
        parser.next_command().is_ok() && matches!(parser.next_command(), Ok(None))
    }

    pub fn expression(&mut self, arg: &Arg) {
        let (Some(range), arena) = (arg.source.clone(), Bump::new()) else { return };
        match syntax::parse_expression(&arena, &self.text[..range.end], range.start, 0) {
            Ok(expr) => self.operand(&expr),
            Err(error) => {
                let message = error.to_string();
                // What follows the expression itself is advice on quoting.
                let lines: Vec<_> =
                    message.split(";\n").next().unwrap_or_default().split_whitespace().collect();
                self.report(arg.at, lines.join(" "))
            }
        }
    }

    fn operand(&mut self, expr: &Expr) {
        self.deeper(|walker| match *expr {
            Expr::Literal(_) => {}
            Expr::Parts(parts) => walker.parts(parts),
            Expr::Prefix(_, inner) => walker.operand(inner),
            Expr::Chain(first, rest) => {
                walker.operand(first);
                rest.iter().for_each(|(_, next)| walker.operand(next));
            }
            Expr::All(all) | Expr::Any(all) | Expr::Call(_, all) => {
                all.iter().for_each(|it| walker.operand(it))
            }
            Expr::Choice(all) => all.iter().for_each(|it| walker.operand(it)),
        });
    }

    fn parts(&mut self, parts: &[Part]) {
        for part in parts {
            self.deeper(|walker| match *part {
                Part::Variable { key: Some(key), .. } => walker.parts(key),
                Part::Script(commands) => commands.iter().for_each(|it| walker.command(it)),
                Part::Expression(word) => walker.expression(&walker.arg(word)),
                _ => {}
            });
        }
    }

    /// The elements of a list that is written out, if it is well formed.
    pub fn elements(&self, list: &Arg) -> Option<Vec<Arg<'a>>> {
        let (range, text) = (list.source.clone()?, self.text);
        // In a braced word these would have been replaced before the list was read.
        let mut joined = text[range.clone()].to_vec();
        let breaks: Vec<_> = memchr::memmem::find_iter(&joined, b"\\\n").collect();
        breaks.into_iter().for_each(|at| joined[at..at + 2].fill(b' '));
        let located = |element: rachis_runtime::list::Element| {
            let at = range.start + element.offset;
            let source = (!element.escaped).then_some(at..at + element.text.len());
            Arg { at, literal: source.clone().map(|source| &text[source]), source, expands: false }
        };
        Elements::new(&joined, Kind::List).map(|element| element.ok().map(located)).collect()
    }

    fn arg<'w>(&self, word: &Word<'w>) -> Arg<'w> {
        let at = word.offset;
        let source = match word.content {
            Content::Verbatim(text) => Some(at..at + text.len()),
            // A braced word differs from its source only by joined lines, which parse the same.
            Content::Escaped(_) if at > 0 && self.text[at - 1] == b'{' => {
                Some(at..closing_brace(self.text, at))
            }
            _ => None,
        };
        Arg {
            at,
            literal: word.literal(),
            source: source.filter(|_| !word.expand),
            expands: word.expand,
        }
    }

    fn command(&mut self, command: &Command) {
        for word in command.words {
            if let Content::Parts(parts) = word.content {
                let is_definition = std::mem::take(&mut self.is_definition);
                self.parts(parts);
                self.is_definition = is_definition;
            }
        }
        let words: Vec<Arg> = command.words.iter().map(|word| self.arg(word)).collect();
        let (Some(name), args) = (words[0].name(), &words[1..]) else { return };
        if self.is_definition {
            return self.definition(&name, args);
        }
        let Some(entry) = catalog::find(self.commands, name.as_bytes()) else {
            return self.other_command(command.start, &name, args);
        };
        let place = if name.starts_with("::") { Some("".into()) } else { self.place.clone() };
        self.within.push(Use { place, name: entry.builtin.name, needs_own_subcommands: false });
        if let Some((entry, args)) = self.check_call(command.start, entry.clone(), args) {
            self.look_inside(command.start, &entry, args);
        }
        self.within.pop();
    }

    fn other_command(&mut self, at: usize, name: &str, args: &[Arg]) {
        self.look_inside_library_call(name, args);
        let is_countable = !self.is_probe && args.iter().all(|arg| !arg.expands);
        if let Some(place) = self.place.clone().filter(|_| is_countable) {
            let (name, within) = (name.into(), self.within.clone());
            self.notes.calls.push(Call { at, name, place, count: args.len(), within });
        }
    }
}

/// The end of the braced text that starts at `at`.
fn closing_brace(text: &[u8], mut at: usize) -> usize {
    let mut depth = 0_usize;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'\\' => at += 1,
            b'{' => depth += 1,
            b'}' if depth == 0 => break,
            b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    at.min(text.len())
}
