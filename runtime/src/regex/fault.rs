//! Why a pattern is refused, in Tcl's words.

use crate::{Error, error, list_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Version,
    Collate,
    Class,
    Escape,
    Backref,
    Bracket,
    Paren,
    Brace,
    Count,
    Range,
    Space,
    Quantifier,
    Option,
    TooComplex,
}

impl Fault {
    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Fault::Version => ("REG_BADPAT", "invalid regexp (reg version 0.8)"),
            Fault::Collate => ("REG_ECOLLATE", "invalid collating element"),
            Fault::Class => ("REG_ECTYPE", "invalid character class"),
            Fault::Escape => ("REG_EESCAPE", "invalid escape \\ sequence"),
            Fault::Backref => ("REG_ESUBREG", "invalid backreference number"),
            Fault::Bracket => ("REG_EBRACK", "brackets [] not balanced"),
            Fault::Paren => ("REG_EPAREN", "parentheses () not balanced"),
            Fault::Brace => ("REG_EBRACE", "braces {} not balanced"),
            Fault::Count => ("REG_BADBR", "invalid repetition count(s)"),
            Fault::Range => ("REG_ERANGE", "invalid character range"),
            Fault::Space => ("REG_ESPACE", "out of memory"),
            Fault::Quantifier => ("REG_BADRPT", "quantifier operand invalid"),
            Fault::Option => ("REG_BADOPT", "invalid embedded option"),
            Fault::TooComplex => ("REG_ETOOBIG", "regular expression is too complex"),
        }
    }

    #[cold]
    pub fn in_pattern(self) -> Error {
        self.to_error("couldn't compile regular expression pattern")
    }

    #[cold]
    pub fn in_match(self) -> Error {
        self.to_error("error while matching regular expression")
    }

    fn to_error(self, context: &str) -> Error {
        let (name, message) = self.describe();
        error!("{context}: {message}").with_code(list_of!["REGEXP", name, message])
    }
}
