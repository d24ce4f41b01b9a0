//! `json::encode` and `json::decode`.

use rachis_runtime::choice::Choices;
use rachis_runtime::text::{self, escape};
use rachis_runtime::{Error, Result, Value, budget, error, list_of, stack};
use rachis_vm::{ANY, Builtin, Interp};

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("decode", DECODE_USAGE, 1..=ANY, decode),
    Builtin::new("encode", "value ?schema?", 1..=2, |_, args| {
        let mut out = Vec::new();
        encode(&mut out, &args[0], &args.get(1).unwrap_or(&Value::EMPTY).list()?, 0)?;
        Ok(Value::from_text_vec(out))
    }),
];

const DECODE_USAGE: &str = "?-index? ?-null nullvalue? ?-schema? json";
const MOST_DEPTH: usize = 2000;

fn deeper<T>(depth: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    if depth > MOST_DEPTH {
        return Err(Error::new("JSON is nested too deeply"));
    }
    stack::guarded(depth, work)
}

fn push(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    budget::reserve(out, text.len())?;
    out.extend_from_slice(text);
    Ok(())
}

fn push_string(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    push(out, b"\"")?;
    for &byte in text {
        match b"\"\\/\x08\x0c\n\r\t".iter().position(|&special| special == byte) {
            Some(at) => push(out, &[b'\\', b"\"\\/bfnrt"[at]])?,
            None if byte < b' ' => push(out, format!("\\u{byte:04x}").as_bytes())?,
            None => push(out, &[byte])?,
        }
    }
    push(out, b"\"")
}

/// Writes an array or an object of `count` members.
fn enclose(
    out: &mut Vec<u8>,
    ends: [u8; 2],
    count: usize,
    mut member: impl FnMut(&mut Vec<u8>, usize) -> Result<()>,
) -> Result<()> {
    budget::poll()?;
    push(out, &[ends[0]])?;
    for at in 0..count {
        push(out, if at == 0 { b" " } else { b", " })?;
        member(out, at)?;
    }
    push(out, &[b' ', ends[1]])
}

fn encode(out: &mut Vec<u8>, value: &Value, schema: &[Value], depth: usize) -> Result<()> {
    let Some((kind, inner)) = schema.split_first() else { return push_string(out, &value.text()) };
    let nested = |out: &mut Vec<u8>, value: &Value, schema: &[Value]| {
        deeper(depth + 1, || encode(out, value, schema, depth + 1))
    };
    match &*kind.text() {
        b"str" => push_string(out, &value.text()),
        b"num" => match &*value.text() {
            b"Inf" => push(out, b"Infinity"),
            b"-Inf" => push(out, b"-Infinity"),
            text => push(out, text),
        },
        b"bool" => push(out, if value.to_bool()? { b"true" } else { b"false" }),
        b"list" => {
            let items = value.list()?;
            // The schema of the elements may be one word or all the rest.
            let each = if let [only] = inner { only.list()? } else { inner.into() };
            enclose(out, *b"[]", items.len(), |out, at| nested(out, &items[at], &each))
        }
        b"mixed" => {
            let items = value.list()?;
            enclose(out, *b"[]", items.len(), |out, at| {
                nested(out, &items[at], &inner.get(at).unwrap_or(&Value::EMPTY).list()?)
            })
        }
        b"obj" => {
            let (dict, schemas) = (value.dict()?, rachis_runtime::dict::from_pairs(inner)?);
            let mut entries: Vec<_> = dict.iter().collect();
            entries.sort_by(|left, right| text::compare(left.0, right.0));
            enclose(out, *b"{}", entries.len(), |out, at| {
                let (key, value) = entries[at];
                push_string(out, &key.text()).and_then(|()| push(out, b":"))?;
                nested(
                    out,
                    value,
                    &schemas
                        .get(key)
                        .or(schemas.get(&"*".into()))
                        .unwrap_or(&Value::EMPTY)
                        .list()?,
                )
            })
        }
        _ => Err(error!("bad schema \"{kind}\": must be bool, list, mixed, num, obj, or str")),
    }
}

#[derive(Default)]
struct Decoder<'a> {
    rest: &'a [u8],
    null: Value,
    /// Whether arrays become dicts.
    indexes: bool,
    wants_schema: bool,
    values: usize,
}

fn decode(_: &mut Interp, args: &[Value]) -> Result<Value> {
    #[derive(Clone, Copy)]
    enum Flag {
        Index,
        Null,
        Schema,
    }
    const FLAGS: Choices<Flag> = Choices::new(
        "option",
        &[("-index", Flag::Index), ("-null", Flag::Null), ("-schema", Flag::Schema)],
    );
    let text = args[args.len() - 1].text();
    let mut decoder =
        Decoder { rest: text.trim_ascii(), null: "null".into(), ..Decoder::default() };
    let mut words = args[..args.len() - 1].iter();
    while let Some(word) = words.next() {
        match FLAGS.get(word)? {
            Flag::Index => decoder.indexes = true,
            Flag::Null => {
                decoder.null = words.next().ok_or_else(|| Error::usage(DECODE_USAGE))?.clone()
            }
            Flag::Schema => decoder.wants_schema = true,
        }
    }
    match decoder.rest {
        [] => return Err(Error::new("empty JSON string")),
        [b'[' | b'{', ..] => {}
        _ => return Err(Error::new("root element must be an object or an array")),
    }
    let (data, schema) = decoder.value(0)?;
    if !decoder.rest.is_empty() {
        return Err(decoder.fault());
    }
    Ok(if decoder.wants_schema { list_of![data, schema] } else { data })
}

impl Decoder<'_> {
    fn fault(&self) -> Error {
        Error::new(if self.rest.is_empty() {
            "truncated JSON string"
        } else {
            "invalid JSON string"
        })
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.fault()) }
    }

    /// The next value, and its schema.
    fn value(&mut self, depth: usize) -> Result<(Value, Value)> {
        self.values += 1;
        if self.values.is_multiple_of(1 << 14) {
            budget::poll()?;
        }
        if self.eat(b'"') {
            return Ok((self.string()?, "str".into()));
        } else if self.eat(b'[') {
            return deeper(depth + 1, || self.members(false, depth + 1));
        } else if self.eat(b'{') {
            return deeper(depth + 1, || self.members(true, depth + 1));
        }
        let length = self
            .rest
            .iter()
            .take_while(|it| it.is_ascii_alphanumeric() || b"+-.".contains(it))
            .count();
        let (value, schema) = match &self.rest[..length] {
            word @ (b"true" | b"false") => (Value::from_text(word), "bool"),
            b"null" => (self.null.clone(), "num"),
            b"Infinity" => ("Inf".into(), "num"),
            b"-Infinity" => ("-Inf".into(), "num"),
            word if rachis_runtime::number::parse(word).is_some() => {
                (Value::from_literal(word), "num")
            }
            _ => return Err(self.fault()),
        };
        self.rest = &self.rest[length..];
        Ok((value, schema.into()))
    }

    /// What follows an opening quote.
    fn string(&mut self) -> Result<Value> {
        let mut out = Vec::new();
        loop {
            let at = memchr::memchr2(b'"', b'\\', self.rest).unwrap_or(self.rest.len());
            push(&mut out, &self.rest[..at])?;
            self.rest = &self.rest[at..];
            let is_valid = match self.rest {
                [b'"', rest @ ..] => {
                    self.rest = rest;
                    return Ok(Value::from_text_vec(out));
                }
                [_, b'u', digits @ ..] => {
                    digits.get(..4).is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit))
                }
                [_, letter, ..] => b"\"\\/bfnrt".contains(letter),
                _ => false,
            };
            if !is_valid {
                return Err(self.fault());
            }
            let (bytes, count, length) = escape::expand(self.rest);
            push(&mut out, &bytes[..count])?;
            self.rest = &self.rest[length..];
        }
    }

    /// What follows an opening bracket or brace.
    fn members(&mut self, is_object: bool, depth: usize) -> Result<(Value, Value)> {
        let (mut data, mut schemas) =
            (Vec::new(), vec![Value::from(if is_object { "obj" } else { "mixed" })]);
        while !self.eat(if is_object { b'}' } else { b']' }) {
            if !data.is_empty() {
                self.expect(b',')?;
            }
            budget::reserve(&mut data, 2)?;
            if is_object {
                let key = self.expect(b'"').and_then(|()| self.string())?;
                self.expect(b':')?;
                schemas.extend(self.wants_schema.then(|| key.clone()));
                data.push(key);
            } else if self.indexes {
                data.push((data.len() / 2).into());
            }
            let (value, schema) = self.value(depth)?;
            data.push(value);
            schemas.extend(self.wants_schema.then_some(schema));
        }
        if !is_object && schemas[1..].iter().all(|it| it.as_text().is_some() && *it == schemas[1]) {
            schemas.truncate(2);
            schemas[0] = "list".into();
        }
        Ok((data.into(), schemas.into()))
    }
}
