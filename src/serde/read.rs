//! From a value to Rust data.

use crate::{Bytes, Error, Result, Value, convert};
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

/// A word is a list of itself, so a recursive type could otherwise go on for ever.
const MOST_DEPTH: usize = 128;

pub struct Reader {
    value: Value,
    depth: usize,
}

/// A variant's name, and its fields if it has any.
struct Variant(Reader, Option<Reader>);

impl Reader {
    pub fn new(value: Value) -> Reader {
        Reader { value, depth: 0 }
    }

    /// What makes readers of this value's parts.
    fn inner(&self) -> Result<impl Fn(Value) -> Reader + use<>> {
        let depth = self.depth + 1;
        if depth > MOST_DEPTH {
            return Err(Error::new(format_args!(
                "data nested too deeply: the limit is {MOST_DEPTH}"
            )));
        }
        Ok(move |value| Reader { value, depth })
    }

    fn items(&self) -> Result<impl Iterator<Item = Reader> + use<>> {
        Ok(self.value.to::<Vec<Value>>()?.into_iter().map(self.inner()?))
    }
}

impl IntoDeserializer<'_, Error> for Reader {
    type Deserializer = Reader;

    fn into_deserializer(self) -> Reader {
        self
    }
}

macro_rules! plain {
    ($($method:ident => $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.value.to()?)
        }
    )*};
}

/// Methods that ignore their other parameters, and do as another does.
macro_rules! alike {
    ($($method:ident($($parameter:ty),*) => $other:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $parameter,)* visitor: V) -> Result<V::Value> {
            self.$other(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader {
    type Error = Error;

    serde::forward_to_deserialize_any!(char str string identifier);

    plain! {
        deserialize_any => visit_string, deserialize_bool => visit_bool,
        deserialize_i8 => visit_i8, deserialize_i16 => visit_i16, deserialize_i32 => visit_i32,
        deserialize_i64 => visit_i64, deserialize_i128 => visit_i128, deserialize_u8 => visit_u8,
        deserialize_u16 => visit_u16, deserialize_u32 => visit_u32, deserialize_u64 => visit_u64,
        deserialize_u128 => visit_u128, deserialize_f32 => visit_f32, deserialize_f64 => visit_f64
    }

    alike! {
        deserialize_bytes() => deserialize_byte_buf,
        deserialize_unit_struct(&str) => deserialize_unit,
        deserialize_tuple(usize) => deserialize_seq,
        deserialize_tuple_struct(&str, usize) => deserialize_seq,
        deserialize_struct(&str, &[&str]) => deserialize_map
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_byte_buf(self.value.to::<Bytes>()?.0)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value.to()? {
            Some(value) => visitor.visit_some(self.inner()?(value)),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.value.0.is_empty() { visitor.visit_unit() } else { self.deserialize_any(visitor) }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.inner()?(self.value))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        SeqDeserializer::new(self.items()?).deserialize_any(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (entries, inner): (Vec<_>, _) = (convert::entries(&self.value)?, self.inner()?);
        let entries = entries.into_iter().map(|(key, value)| (inner(key), inner(value)));
        MapDeserializer::new(entries).deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        let mut words = self.items()?;
        match (words.next(), words.next(), words.next()) {
            (Some(variant), fields, None) => visitor.visit_enum(Variant(variant, fields)),
            _ => Err(Error::new(format_args!("expected {name} but got \"{}\"", self.value))),
        }
    }
}

impl<'de> de::EnumAccess<'de> for Variant {
    type Error = Error;
    type Variant = Reader;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Reader)> {
        let Variant(name, fields) = self;
        let fields = fields.unwrap_or(Reader { value: Value::default(), depth: name.depth });
        Ok((seed.deserialize(name)?, fields))
    }
}

impl<'de> de::VariantAccess<'de> for Reader {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        de::Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self)
    }

    alike! {
        tuple_variant(usize) => deserialize_seq,
        struct_variant(&[&str]) => deserialize_map
    }
}
