//! Checking a call of a builtin against its row: subcommands, options and the number of arguments.

use super::walk::{Arg, Walker};
use crate::spelling;
use rachis_runtime::choice::{self, Mismatch};
use rachis_stdlib::catalog::{Entry, Options};

impl Walker<'_> {
    /// The subcommand that is called and its arguments, if they are all known and look right.
    pub fn check_call<'w, 'x>(
        &mut self,
        at: usize,
        mut entry: Entry,
        mut args: &'w [Arg<'x>],
    ) -> Option<(Entry, &'w [Arg<'x>])> {
        while let [word, rest @ ..] = args
            && entry.has_subcommands()
        {
            let Some(subcommand) = entry.subcommand(&word.value()?) else {
                let names: Vec<_> = entry.subcommands().map(|it| it.builtin.name).collect();
                return self.unknown(word, "subcommand", &entry, &names).and(None);
            };
            (entry, args) = (subcommand, rest);
        }
        let fixed = args.iter().filter(|arg| !arg.expands).count();
        let is_exact = fixed == args.len();
        let mut fits =
            fixed <= *entry.builtin.arity.end() && (!is_exact || entry.builtin.accepts(fixed));
        if let Some(options) = entry.options().filter(|_| fits && is_exact) {
            let operands = self.check_options(&entry, options, args)?;
            fits = operands.len() >= options.least || args.iter().any(|arg| arg.is("-about"));
        }
        if !fits && !self.is_probe {
            self.report(at, format_args!("wrong # args: should be \"{}\"", entry.usage()));
        }
        (fits && is_exact).then_some((entry, args))
    }

    /// The arguments after the options that are written out, unless one of those is wrong.
    pub fn check_options<'w, 'x>(
        &mut self,
        entry: &Entry,
        options: &Options,
        args: &'w [Arg<'x>],
    ) -> Option<&'w [Arg<'x>]> {
        let mut rest = args.get(options.before..).unwrap_or_default();
        while rest.len() > options.after
            && let Some(word) = rest[0].name().filter(|word| word.starts_with('-'))
        {
            let names: Vec<_> = options.names().collect();
            let name = match choice::position(names.iter(), word.as_bytes(), false) {
                Ok(found) => names[found],
                Err(Mismatch::Unknown) if !options.is_open => {
                    return self.unknown(&rest[0], "option", entry, &names).and(None);
                }
                Err(_) => break,
            };
            rest = rest.get(1 + usize::from(options.takes_value(name))..).unwrap_or_default();
            if name == "--" {
                break;
            }
        }
        Some(rest)
    }

    fn unknown(&mut self, word: &Arg, noun: &str, entry: &Entry, names: &[&str]) -> Option<()> {
        let given = word.name().filter(|_| !self.is_probe)?;
        let nearest = spelling::nearest(&given, names.iter().copied());
        // Packages often add to `dict`, as tcllib's dicttool does.
        let is_slip = nearest.is_some_and(|name| name.get(..1) == given.get(..1));
        if entry.path == "dict" && self.notes.loads_more && !is_slip {
            return None;
        }
        let hint = match nearest {
            Some(name) => format!("did you mean \"{name}\"?"),
            None => format!("must be {}", choice::alternatives(names.iter())),
        };
        self.report_unless_extended(
            word.at,
            format_args!("unknown {noun} \"{given}\" of {}: {hint}", entry.path),
        );
        Some(())
    }
}
