//! [`Dialect`]: which of the two languages an interpreter speaks, and so how values are read.
//!
//! Values know nothing of interpreters, so the VM tells its thread which dialect is running. Work on
//! values asks only where the two differ, which is off the common paths: a leading zero, an
//! overflow, a list with an open brace.

use crate::{Number, Result, Value, error};
use std::cell::Cell;
use std::sync::OnceLock;

/// The two conflict (`010`, `2**64`, `throw`, `$(...)`), so an interpreter has one for life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Tcl 8.6, as tclsh runs it.
    #[default]
    Tcl,
    /// Jim Tcl 0.84 with UTF-8, as jimsh runs it.
    Jim,
}

impl Dialect {
    #[inline]
    pub fn is_jim(self) -> bool {
        self == Dialect::Jim
    }
}

/// Evaluates an expression that has no substitutions.
pub type Calculator = fn(&[u8]) -> Option<Value>;

static CALCULATOR: OnceLock<Calculator> = OnceLock::new();

thread_local! {
    static CURRENT: Cell<Dialect> = const { Cell::new(Dialect::Tcl) };
}

/// The dialect in which this thread reads and prints values.
#[inline]
pub fn current() -> Dialect {
    CURRENT.get()
}

#[inline]
pub fn is_jim() -> bool {
    current().is_jim()
}

/// Sets [`current`], and returns what it was.
#[inline]
pub fn replace(dialect: Dialect) -> Dialect {
    CURRENT.replace(dialect)
}

/// Does `work` with `dialect` current.
#[inline]
pub fn within<T>(dialect: Dialect, work: impl FnOnce() -> T) -> T {
    let outer = replace(dialect);
    let result = work();
    replace(outer);
    result
}

/// Supplies what evaluates Jim's integer expressions. Their parser is the compiler's.
pub fn set_calculator(calculator: Calculator) {
    CALCULATOR.get_or_init(|| calculator);
}

/// The integer that an expression with no substitutions comes to.
pub(crate) fn calculate(text: &[u8]) -> Option<i64> {
    match CALCULATOR.get()?(text)?.number()? {
        Number::Int(int) => Some(int),
        _ => None,
    }
}

/// An argument for which Jim accepts an integer or an expression such as `2*3`.
#[inline]
pub fn int_expression(word: &Value) -> Result<i64> {
    match word.number() {
        Some(Number::Int(int)) => Ok(int),
        _ => calculate(&word.text())
            .ok_or_else(|| error!("expected integer expression but got \"{word}\"")),
    }
}
