//! [`Dialect`]: which of the two languages an interpreter speaks.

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
