//! Conversions between Rust's types and [`Value`].

use crate::{Error, Result, Value};
use rachis_runtime::{Dict, number};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

/// A type that a [`Value`] can be read as. For the other direction, implement `From<T> for Value`.
///
/// | Rust | Tcl |
/// |---|---|
/// | integers | an integer in any of Tcl's notations; one out of range is an error |
/// | `f64`, `f32` | a number |
/// | `bool` | a number, or `true`, `no`, `on` and so on |
/// | `String`, [`Value`] | anything |
/// | [`Bytes`] | a byte array |
/// | `Option<T>` | the empty string for `None` |
/// | `Vec<T>` | a list |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | a dict |
///
/// ```
/// use rachis::{Error, FromValue, Result, Value};
///
/// struct Point(f64, f64);
///
/// impl FromValue for Point {
///     fn from_value(value: &Value) -> Result<Point> {
///         match value.to::<Vec<f64>>()?[..] {
///             [x, y] => Ok(Point(x, y)),
///             _ => Err(Error::new(format!("expected a point but got \"{value}\""))),
///         }
///     }
/// }
///
/// let Point(x, y) = Value::from("3 4.5").to()?;
/// assert_eq!((x, y), (3.0, 4.5));
/// # Ok::<(), Error>(())
/// ```
pub trait FromValue: Sized {
    /// Converts the value, or says in Tcl's manner why it cannot.
    ///
    /// ```
    /// use rachis::FromValue;
    ///
    /// assert!(bool::from_value(&"yes".into())?);
    /// # Ok::<(), rachis::Error>(())
    /// ```
    fn from_value(value: &Value) -> Result<Self>;

    /// What a command gets when the argument is left out. `None` if it is required.
    ///
    /// ```
    /// use rachis::FromValue;
    ///
    /// assert_eq!(Option::<i32>::omitted(), Some(None));
    /// assert_eq!(i32::omitted(), None);
    /// ```
    fn omitted() -> Option<Self> {
        None
    }
}

/// A byte array, as `binary` makes and reads. A `Vec<u8>` is a list of numbers instead.
///
/// ```
/// use rachis::{Bytes, Interp};
///
/// let Bytes(bytes) = Interp::new().eval("binary format S 0xCAFE")?.to()?;
/// assert_eq!(bytes, [0xCA, 0xFE]);
/// # Ok::<(), rachis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bytes(pub Vec<u8>);

impl From<Bytes> for Value {
    fn from(bytes: Bytes) -> Value {
        Value(rachis_runtime::Value::from_bytes(bytes.0))
    }
}

impl FromValue for Bytes {
    /// As in Tcl, each character gives its low eight bits.
    fn from_value(value: &Value) -> Result<Bytes> {
        Ok(Bytes(value.0.bytes().to_vec()))
    }
}

/// Turns a failure of the runtime's into the host's kind.
fn lift<T>(outcome: rachis_runtime::Result<T>) -> Result<T> {
    outcome.map_err(|error| Error::from_exception(&error))
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Value {
                let small = i64::try_from(i128::try_from(integer).unwrap_or(i128::MAX));
                Value(small.map_or_else(|_| integer.to_string().into(), Into::into))
            }
        }

        impl FromValue for $integer {
            fn from_value(value: &Value) -> Result<$integer> {
                let fitted = match value.0.as_int() {
                    Some(small) => i128::from(small).try_into().ok(),
                    None => lift(value.0.to_bigint())?.try_into().ok(),
                };
                lift(fitted.ok_or_else(number::too_large))
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

macro_rules! as_the_runtime_does {
    ($($plain:ty),*) => {$(
        impl From<$plain> for Value {
            fn from(plain: $plain) -> Value {
                Value(plain.into())
            }
        }
    )*};
}

as_the_runtime_does!((), bool, char, f64, &str, String);

impl From<f32> for Value {
    fn from(float: f32) -> Value {
        f64::from(float).into()
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Value {
        text.as_str().into()
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Value {
        value.clone()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        option.map(Into::into).unwrap_or_default()
    }
}

/// Collects a list.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        Value(items.into_iter().map(|item| item.into().0).collect())
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Value {
        items.into_iter().collect()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Value {
        items.iter().cloned().collect()
    }
}

fn dict(entries: impl IntoIterator<Item = (impl Into<Value>, impl Into<Value>)>) -> Value {
    let entries = entries.into_iter().map(|(key, value)| (key.into().0, value.into().0));
    Value(entries.collect::<Dict>().into())
}

impl<K: Into<Value>, V: Into<Value>, S> From<HashMap<K, V, S>> for Value {
    fn from(map: HashMap<K, V, S>) -> Value {
        dict(map)
    }
}

impl<K: Into<Value>, V: Into<Value>> From<BTreeMap<K, V>> for Value {
    fn from(map: BTreeMap<K, V>) -> Value {
        dict(map)
    }
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Result<Value> {
        Ok(value.clone())
    }
}

impl FromValue for String {
    fn from_value(value: &Value) -> Result<String> {
        let text = value.to_str().into_owned();
        // A list can be too large to write out.
        lift(rachis_runtime::budget::check_overrun().map(|()| text))
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Result<bool> {
        lift(value.0.to_bool())
    }
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Result<f64> {
        lift(value.0.to_double())
    }
}

impl FromValue for f32 {
    fn from_value(value: &Value) -> Result<f32> {
        value.to().map(|double: f64| double as f32)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Option<T>> {
        (!value.0.is_empty()).then(|| value.to()).transpose()
    }

    fn omitted() -> Option<Option<T>> {
        Some(None)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Vec<T>> {
        lift(value.0.list())?.iter().map(|item| Value(item.clone()).to()).collect()
    }
}

pub(crate) fn entries<K: FromValue, V: FromValue, M: FromIterator<(K, V)>>(
    dict: &Value,
) -> Result<M> {
    let dict = lift(dict.0.dict())?;
    dict.iter()
        .map(|(key, value)| Ok((Value(key.clone()).to()?, Value(value.clone()).to()?)))
        .collect()
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue
    for HashMap<K, V, S>
{
    fn from_value(value: &Value) -> Result<Self> {
        entries(value)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: &Value) -> Result<Self> {
        entries(value)
    }
}
