//! From Rust data to a value.

use super::to_value;
use crate::{Bytes, Error, Result, Value};
use serde::ser::{self, Serialize};

pub struct Writer;

/// The words of a list or a dict, and the name of the variant that they are the fields of.
pub struct Words {
    variant: Option<&'static str>,
    words: Vec<Value>,
}

impl Words {
    fn begin(variant: Option<&'static str>) -> Result<Words> {
        Ok(Words { variant, words: Vec::new() })
    }

    fn push<T: Serialize + ?Sized>(&mut self, data: &T) -> Result<()> {
        to_value(data).map(|word| self.words.push(word))
    }

    fn finish(self) -> Result<Value> {
        let fields = Value::from(self.words);
        Ok(match self.variant {
            Some(name) => [name.into(), fields].into(),
            None => fields,
        })
    }
}

macro_rules! plain {
    ($($method:ident: $plain:ty),*) => {$(
        fn $method(self, plain: $plain) -> Result<Value> {
            Ok(plain.into())
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Words;
    type SerializeTuple = Words;
    type SerializeTupleStruct = Words;
    type SerializeTupleVariant = Words;
    type SerializeMap = Words;
    type SerializeStruct = Words;
    type SerializeStructVariant = Words;

    plain! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_i128: i128, serialize_u8: u8, serialize_u16: u16, serialize_u32: u32,
        serialize_u64: u64, serialize_u128: u128, serialize_f32: f32, serialize_f64: f64,
        serialize_bool: bool, serialize_char: char, serialize_str: &str
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value> {
        Ok(Bytes(bytes.to_vec()).into())
    }

    fn serialize_none(self) -> Result<Value> {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, data: &T) -> Result<Value> {
        to_value(data)
    }

    fn serialize_unit(self) -> Result<Value> {
        Ok(Value::default())
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value> {
        Ok([variant].into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, data: &T) -> Result<Value> {
        to_value(data)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        data: &T,
    ) -> Result<Value> {
        Ok([variant.into(), to_value(data)?].into())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Words> {
        Words::begin(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Words> {
        Words::begin(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Words> {
        Words::begin(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Words> {
        Words::begin(Some(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Words> {
        Words::begin(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Words> {
        Words::begin(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Words> {
        Words::begin(Some(name))
    }
}

/// Each of serde's compound types is some methods that add words, and one that ends.
macro_rules! compounds {
    ($($compound:ident { $($method:ident($($key:ident)?)),* })*) => {$(
        impl ser::$compound for Words {
            type Ok = Value;
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? data: &T) -> Result<()> {
                $(self.push($key)?;)?
                self.push(data)
            })*

            fn end(self) -> Result<Value> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key(), serialize_value() }
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}
