//! [`Value`]: what scripts and their host pass to each other.

use crate::{FromValue, Result};
use std::borrow::Cow;
use std::fmt;

/// A Tcl value: a string, which may also be read as a number, a list or a dict.
///
/// Cloning one is cheap. It may be used with any interpreter on its thread, and cannot leave that
/// thread. Two values are equal when their strings are.
///
/// ```
/// use rachis::Value;
///
/// let words = Value::from(["one", "two words"]);
/// assert_eq!(words, "one {two words}");
/// assert_eq!(Value::from(42), Value::from("42"));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Value(pub(crate) rachis_runtime::Value);

impl Value {
    /// Reads the value as a Rust type. The error is the one that a builtin would give.
    ///
    /// ```
    /// use rachis::Value;
    ///
    /// assert_eq!(Value::from("1 0x2 3").to::<Vec<u8>>()?, [1, 2, 3]);
    /// let error = Value::from("many").to::<i32>().unwrap_err();
    /// assert_eq!(error.message(), "expected integer but got \"many\"");
    /// # Ok::<(), rachis::Error>(())
    /// ```
    pub fn to<T: FromValue>(&self) -> Result<T> {
        T::from_value(self)
    }

    /// The string, borrowed where possible. A lone surrogate reads as U+FFFD.
    ///
    /// ```
    /// assert_eq!(rachis::Value::from(2.5).to_str(), "2.5");
    /// ```
    pub fn to_str(&self) -> Cow<'_, str> {
        self.0.to_str()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl PartialEq<str> for Value {
    fn eq(&self, other: &str) -> bool {
        self.0 == *other
    }
}

impl PartialEq<&str> for Value {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}
