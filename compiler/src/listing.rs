//! The bytecode of a whole script and of the procs that it defines, without running anything.

use crate::Compiler;
use crate::syntax::{Parser, Word};
use bumpalo::Bump;
use rachis_runtime::text::utf8;
use rachis_runtime::{Index, Value, list};
use std::fmt::Write;

/// How many `namespace eval` commands deep the search for procs goes.
const MOST_DEPTH: usize = 32;

impl Compiler<'_> {
    pub fn listing(self, script: &[u8]) -> String {
        let (mut out, mut rest) = (String::from("script\n"), script);
        loop {
            let piece = self.piece(rest, 1, false);
            out += &piece.unit.to_string();
            rest = &rest[piece.length..];
            if rest.is_empty() {
                break;
            }
        }
        self.list_procs(&mut out, script, 0);
        out
    }

    fn list_procs(self, out: &mut String, script: &[u8], depth: usize) {
        let arena = Bump::new();
        let mut parser = Parser::new(&arena, script, 0, 0);
        while let Ok(Some(command)) = parser.next_command() {
            match command.words.iter().map(Word::literal).collect::<Option<Vec<_>>>().as_deref() {
                Some([b"proc", name, parameters, body]) => {
                    let name_of = |it: &Value| list::element(it, Index::Start(0)).ok().flatten();
                    let names: Vec<_> =
                        list::parse(parameters).iter().flatten().filter_map(name_of).collect();
                    let (name, unit) = (utf8::to_str(name), self.procedure(&names, &[], body));
                    write!(out, "\nproc {name} {{{}}}\n{unit}", Value::from(names))
                        .expect("a string has room");
                }
                Some([b"namespace", b"eval", _, body]) if depth < MOST_DEPTH => {
                    self.list_procs(out, body, depth + 1)
                }
                _ => {}
            }
        }
    }
}
