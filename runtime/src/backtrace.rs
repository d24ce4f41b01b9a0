//! The commands that an error passed through, each with its file and line.

use crate::Value;
use crate::trace::{Entry, Location, Source, Start, Trace};
use std::rc::Rc;

/// How much of a body's text has to match. A backslash-newline further on has been replaced.
const SIGNATURE: usize = 24;

/// The command that one script had reached.
pub struct Frame {
    pub location: Location,
    pub file: Option<Value>,
    /// In the file, or else in the outermost script that is known to contain the command.
    pub line: usize,
    /// Set if the script is the body of this proc.
    pub procedure: Option<Value>,
}

impl Location {
    /// How many lines into this command a braced word starts, if its value is `body`.
    pub fn lines_before_body(&self, body: &[u8]) -> Option<usize> {
        let (command, signature) = (self.text(), &body[..body.len().min(SIGNATURE)]);
        let start = memchr::memchr_iter(b'{', command)
            .find(|&at| command[at + 1..].starts_with(signature))?;
        Some(memchr::memchr_iter(b'\n', &command[..start]).count())
    }

    /// The whole script that this is a part of.
    pub fn script(&self) -> &Rc<Source> {
        match &self.source.start {
            Start::Line(_) => &self.source,
            Start::Word(outer) => outer.script(),
        }
    }
}

impl Trace {
    /// From the innermost.
    pub fn frames(&self) -> Vec<Frame> {
        let (mut frames, mut origin, mut procedure) = (Vec::<Frame>::new(), None, None);
        for entry in self.entries().iter().rev() {
            let location = match entry {
                Entry::Command(location) => location.clone(),
                Entry::File(file, line) => {
                    origin = Some((Some(file.clone()), *line));
                    continue;
                }
                Entry::Procedure(name, _) => {
                    procedure = Some(name.clone());
                    continue;
                }
                _ => continue,
            };
            let is_same_run = |outer: &mut Frame| {
                origin.is_none()
                    && procedure.is_none()
                    && Rc::ptr_eq(outer.location.script(), location.script())
            };
            // Of the commands that enclose one another in a script, only the innermost is kept.
            if let Some(outer) = frames.pop_if(is_same_run) {
                let line = (outer.line + location.line()).saturating_sub(outer.location.line());
                frames.push(Frame { location, line, ..outer });
                continue;
            }
            let passed = || {
                let outer = frames.last().filter(|_| procedure.is_none())?;
                let lines = outer.location.lines_before_body(&location.script().text)?;
                Some((outer.file.clone(), outer.line + lines))
            };
            let (file, start) = origin.take().or_else(passed).unwrap_or((None, 1));
            let line = start + location.line() - 1;
            frames.push(Frame { location, file, line, procedure: procedure.take() });
        }
        frames.reverse();
        frames
    }
}
