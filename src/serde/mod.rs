//! Conversions between [`Value`] and any type that [serde](https://serde.rs) knows.
//!
//! | Rust | Tcl |
//! |---|---|
//! | a struct or a map | a dict |
//! | a sequence or a tuple | a list |
//! | `None` or `()` | the empty string |
//! | a variant without fields | its name |
//! | any other variant | a list of its name and its fields |
//!
//! A Tcl value does not say what type it is, so a type that asks, such as an untagged enum, gets a
//! string. A `Value` itself is serialised as its string.
//!
//! ```
//! use rachis::serde::{from_value, to_value};
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! struct Server {
//!     name: String,
//!     ports: Vec<u16>,
//! }
//!
//! let server = Server { name: "web".into(), ports: vec![80, 443] };
//! let value = to_value(&server)?;
//! assert_eq!(value, "name web ports {80 443}");
//! assert_eq!(from_value::<Server>(&value)?, server);
//! # Ok::<(), rachis::Error>(())
//! ```

mod read;
mod write;

use crate::{Error, Result, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::Display;

/// Makes a value from Rust data.
///
/// ```
/// assert_eq!(rachis::serde::to_value(&("a b", [1, 2]))?, "{a b} {1 2}");
/// # Ok::<(), rachis::Error>(())
/// ```
pub fn to_value<T: Serialize + ?Sized>(data: &T) -> Result<Value> {
    data.serialize(write::Writer)
}

/// Reads a value as Rust data. Nesting deeper than 128 levels is an error.
///
/// ```
/// let pair: (String, bool) = rachis::serde::from_value(&"debug on".into())?;
/// assert_eq!(pair, ("debug".into(), true));
/// # Ok::<(), rachis::Error>(())
/// ```
pub fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T> {
    T::deserialize(read::Reader::new(value.clone()))
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_str())
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        String::deserialize(deserializer).map(Value::from)
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::new(message)
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::new(message)
    }
}
