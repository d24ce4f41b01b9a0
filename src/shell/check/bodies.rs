//! Which arguments of which commands are scripts or expressions, or name new commands.

use super::names::{self, Place, Signature};
use super::walk::{Arg, Walker};
use rachis_runtime::Value;
use rachis_stdlib::catalog::Entry;
use rachis_vm::{Inline, Procedure};

impl Walker<'_> {
    fn is_jim(&self) -> bool {
        self.interp.realm().dialect().is_jim()
    }

    /// `args` are as many as the builtin accepts.
    pub fn look_inside(&mut self, at: usize, entry: &Entry, args: &[Arg]) {
        match (&*entry.path, args) {
            ("expr", [expression]) => self.expression(expression),
            ("if", _) => self.conditional(at, args),
            ("while", [test, body]) => {
                self.expression(test);
                self.body(body);
            }
            ("for", [start, test, next, body]) => {
                self.expression(test);
                [start, next, body].into_iter().for_each(|script| self.body(script));
            }
            ("foreach" | "lmap", [.., body]) => {
                let builtin = if entry.path == "lmap" { Inline::Lmap } else { Inline::Foreach };
                if self.check_shape(at, entry, builtin, args.iter().map(|_| "x".into())) {
                    self.body(body);
                }
            }
            ("switch", _) => self.switch(at, entry, args),
            ("try", _) if !self.is_jim() => self.attempt(at, entry, args),
            ("catch", [body, ..]) if !self.is_jim() => {
                let outer = self.is_probe;
                self.is_probe |= self.is_one_command(body);
                self.body(body);
                self.is_probe = outer;
            }
            ("eval", [body])
            | ("time", [body, ..])
            | ("dict for" | "dict map" | "dict update" | "dict with" | "array for", [.., body])
            | ("foreachLine" | "loop", [.., body]) => self.body(body),
            ("uplevel", [_, body]) if args[0].name().is_some_and(|it| is_level(&it)) => {
                self.body_in(body, None, false)
            }
            ("namespace eval", [name, body]) => {
                let place = name.name().and_then(|name| {
                    let (outer, tail) = names::resolve(&self.place, &name);
                    Some(names::inside(&outer?, tail))
                });
                self.body_in(body, place, false);
            }
            ("apply", [lambda, ..]) => {
                if let Some([_, body, ..]) = self.elements(lambda).as_deref() {
                    self.body_in(body, None, false);
                }
            }
            ("proc", [name, parameters, .., body]) => self.procedure(name, parameters, body),
            ("oo::class", [verb, name, definitions @ ..]) if verb.is("create") => {
                self.define(name, None);
                definitions.iter().take(1).for_each(|it| self.body_in(it, None, true));
            }
            ("oo::define" | "oo::objdefine", [_, definition]) => {
                self.body_in(definition, None, true)
            }
            ("oo::define" | "oo::objdefine", [_, word, rest @ ..]) => {
                self.definition(&word.name().unwrap_or_default(), rest)
            }
            ("rename", _) => args.iter().for_each(|name| self.disturb(name)),
            ("interp alias" | "interp hide", [_, name, ..]) | ("alias", [name, ..]) => {
                self.disturb(name)
            }
            ("namespace ensemble configure", [name, _, _, ..]) => {
                self.names
                    .extended
                    .extend(name.name().map(|name| names::resolve(&None, &name).1.to_owned()));
            }
            ("package require", [name, ..]) if name.is("Tcl") => {}
            ("package require" | "source", _) => self.notes.loads_more = true,
            ("namespace ensemble create", _) => {
                for pair in args.chunks_exact(2).filter(|pair| pair[0].is("-command")) {
                    self.define(&pair[1], None);
                }
                if let Some(place) = self.place.clone() {
                    let (outer, tail) = names::resolve(&Some("".into()), &place);
                    self.names.change(outer, tail);
                }
            }
            ("namespace import" | "namespace path", _) => {
                self.names.borrow_into(self.place.clone());
                for pattern in args.iter().filter_map(Arg::name) {
                    self.names.change(self.place.clone(), names::resolve(&None, &pattern).1);
                }
            }
            _ => {}
        }
    }

    /// The classes of snit and of Itcl, and of tcllib's clay and tool.
    pub fn look_inside_library_call(&mut self, name: &str, args: &[Arg]) {
        match (name.trim_start_matches(':'), args) {
            (
                "snit::type" | "snit::widget" | "snit::widgetadaptor" | "itcl::class",
                [name, definition],
            ) => {
                self.define(name, None);
                self.body_in(definition, None, true);
            }
            ("snit::method" | "snit::typemethod", [_, _, _, body])
            | ("itcl::body", [_, _, body]) => self.body_in(body, None, false),
            ("clay::define" | "tool::define", [_, definition]) => {
                self.body_in(definition, None, true)
            }
            _ => {}
        }
    }

    /// One command in the definition of a class.
    pub fn definition(&mut self, name: &str, args: &[Arg]) {
        match (name, args) {
            ("method" | "typemethod", [_, _, body])
            | ("constructor", [_, body])
            | ("destructor" | "typeconstructor", [body]) => self.body_in(body, None, false),
            ("proc", [name, _, body]) => {
                // It is seen only by the class's own code, whose namespace is not known either.
                self.names.change(Some("(class)".into()), &name.name().unwrap_or_default());
                self.body_in(body, None, false);
            }
            _ => {}
        }
    }

    /// Notes a new command, and returns the namespace that it is in.
    fn define(&mut self, name: &Arg, signature: Option<Signature>) -> Place {
        let name = name.name()?;
        let (place, tail) = names::resolve(&self.place, &name);
        self.names.change(place.clone(), tail);
        self.notes.procs.entry((place.clone(), tail.into())).or_default().push(signature);
        place
    }

    /// Notes that a name's meaning changes, here or wherever it is found.
    fn disturb(&mut self, name: &Arg) {
        self.define(name, None);
        if name.name().is_some_and(|name| !name.contains("::")) {
            let outer = self.place.replace("".into());
            self.define(name, None);
            self.place = outer;
        }
    }

    fn procedure(&mut self, name: &Arg, parameters: &Arg, body: &Arg) {
        let parsed = parameters.value().filter(|_| !self.is_jim());
        let signature = match parsed.map(|list| Procedure::new(&list, Value::EMPTY)) {
            Some(Ok(procedure)) => Some(signature(&procedure)),
            Some(Err(error)) => return self.report(parameters.at, error),
            None => None,
        };
        let place = self.define(name, signature);
        self.body_in(body, place, false);
    }

    /// Asks the compiler whether a control structure with words like these is well formed.
    fn check_shape(
        &mut self,
        at: usize,
        entry: &Entry,
        builtin: Inline,
        words: impl Iterator<Item = Value>,
    ) -> bool {
        let (words, global): (Vec<_>, _) = (words.collect(), self.interp.global_namespace());
        let unit =
            self.interp.with_compiler(&global, |compiler| compiler.invocation(builtin, &words));
        let Err(error) = unit else { return true };
        if !self.is_probe {
            self.report(at, error.name_usage(&[entry.path.as_str().into()]));
        }
        false
    }

    fn conditional(&mut self, at: usize, mut args: &[Arg]) {
        let missing = loop {
            let [test, rest @ ..] = args else { break "no expression after \"elseif\" argument" };
            let rest = if rest.first().is_some_and(|it| it.is("then")) { &rest[1..] } else { rest };
            let [body, rest @ ..] = rest else {
                break "no script following the condition of \"if\"";
            };
            self.expression(test);
            // `if 0` is how people comment out a block.
            if test.name().is_none_or(|it| !matches!(it.trim(), "0" | "false" | "no")) {
                self.body(body);
            }
            match rest {
                [] => return,
                [word, more @ ..] if word.is("elseif") => args = more,
                [word] if word.is("else") => break "no script following \"else\" argument",
                [word, body] if word.is("else") => return self.body(body),
                [body] => return self.body(body),
                [word, ..] if word.literal.is_none() => return,
                _ => break "extra words after \"else\" clause in \"if\" command",
            }
        };
        self.report(at, format_args!("wrong # args: {missing}"));
    }

    fn switch(&mut self, at: usize, entry: &Entry, args: &[Arg]) {
        let operands = entry.options().and_then(|options| self.check_options(entry, options, args));
        let arms = match operands.unwrap_or(args) {
            [_, list] => self.elements(list).unwrap_or_default(),
            // A word that is computed could be an option, or else the subject.
            [first, arms @ ..] if first.literal.is_some() || arms[0].literal.is_some() => {
                if arms.len() % 2 == 1 || arms[0].is("--") {
                    return;
                }
                arms.to_vec()
            }
            _ => return,
        };
        if arms.len() % 2 == 1 {
            return self.report(at, "extra switch pattern with no body");
        }
        let is_comment = |arm: &[Arg]| arm[0].literal.is_some_and(|it| it.starts_with(b"#"));
        // A comment among the arms is read as more of them, which works while none of them matches.
        if !arms.chunks(2).any(is_comment) {
            arms.chunks(2).filter(|arm| !arm[1].is("-")).for_each(|arm| self.body(&arm[1]));
        }
    }

    fn attempt(&mut self, at: usize, entry: &Entry, args: &[Arg]) {
        let (mut scripts, mut next) = (vec![0], 1);
        while let Some(keyword) = args.get(next) {
            let Some(keyword) = keyword.name() else { return };
            next += if "finally".starts_with(&*keyword) { 2 } else { 4 };
            scripts.push(next - 1);
        }
        let stand_in = |(position, arg): (usize, &Arg)| {
            let is_script = scripts.contains(&position) && !arg.is("-");
            arg.value().filter(|_| !is_script).unwrap_or_else(|| "1".into())
        };
        if self.check_shape(at, entry, Inline::Try, args.iter().enumerate().map(stand_in)) {
            let scripts = scripts.iter().filter_map(|&at| args.get(at).filter(|it| !it.is("-")));
            scripts.for_each(|script| self.body(script));
        }
    }
}

fn is_level(word: &str) -> bool {
    word.trim_start_matches('#').parse::<u32>().is_ok()
}

fn signature(procedure: &Procedure) -> Signature {
    Signature { arity: procedure.arity(), usage: procedure.synopsis() }
}
