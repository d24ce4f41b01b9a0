//! The header of a gzip stream (RFC 1952), and the dict that describes one.

use super::crc32;
use crate::choice::Choices;
use crate::encoding::Encoding;
use crate::{Dict, Result, Value};

/// The part of a header that is always there.
pub const FIXED_BYTES: usize = 10;
const TEXT: u8 = 1;
const CHECKED: u8 = 2;
const EXTRA: u8 = 4;
const NAMED: u8 = 8;
const COMMENTED: u8 = 16;
const UNKNOWN_SYSTEM: u8 = 255;
const TYPES: Choices<bool> = Choices::new("type", &[("binary", false), ("text", true)]).exact();

#[derive(Clone, Default)]
pub struct Header {
    comment: Option<Vec<u8>>,
    filename: Option<Vec<u8>>,
    checked: bool,
    is_text: bool,
    system: u8,
    time: u32,
}

impl Header {
    pub fn from_dict(description: &Value) -> Result<Header> {
        let dict = description.dict()?;
        let field = |key: &str| dict.get(&key.into());
        let string = |key| field(key).map(|text| Encoding::LATIN1.encode(&text.text())).transpose();
        Ok(Header {
            comment: string("comment")?,
            checked: field("crc").map_or(Ok(false), Value::to_bool)?,
            filename: string("filename")?,
            system: field("os").map_or(Ok(0), Value::to_i32)? as u8,
            time: field("time").map_or(Ok(0), Value::to_int)? as u32,
            is_text: field("type").map_or(Ok(false), |word| TYPES.get(word))?,
        })
    }

    pub fn to_dict(&self) -> Dict {
        let string = |bytes: &Option<Vec<u8>>| bytes.as_deref().map(Value::from_byte_slice);
        let fields = [
            ("comment", string(&self.comment)),
            ("crc", Some(self.checked.into())),
            ("filename", string(&self.filename)),
            ("os", (self.system != UNKNOWN_SYSTEM).then(|| u32::from(self.system).into())),
            ("time", (self.time != 0).then(|| self.time.into())),
            ("type", Some(if self.is_text { "text" } else { "binary" }.into())),
        ];
        fields.into_iter().filter_map(|(key, value)| Some((Value::from(key), value?))).collect()
    }

    /// The header at the start of `bytes`, if all of it is there.
    pub fn parse(bytes: &[u8]) -> Option<Header> {
        let (&[0x1f, 0x8b, _, flags, a, b, c, d, _, system], mut rest) =
            bytes.split_first_chunk()?
        else {
            return None;
        };
        if flags & EXTRA != 0 {
            rest = rest.get(2 + usize::from(u16::from_le_bytes(*rest.first_chunk()?))..)?;
        }
        let mut string = |flag: u8| {
            if flags & flag == 0 {
                return Some(None);
            }
            let text = rest.split_off(..=memchr::memchr(0, rest)?)?;
            Some(Some(text[..text.len() - 1].to_vec()))
        };
        let (filename, comment) = (string(NAMED)?, string(COMMENTED)?);
        let (checked, is_text) = (flags & CHECKED != 0, flags & TEXT != 0);
        let time = u32::from_le_bytes([a, b, c, d]);
        Some(Header { comment, filename, checked, is_text, system, time })
    }

    /// The bytes to use in place of `plain`, the header that zlib wrote.
    pub fn replace(&self, plain: &[u8]) -> Vec<u8> {
        let flag = |set: bool, flag: u8| if set { flag } else { 0 };
        let mut bytes = plain.to_vec();
        bytes[3] = flag(self.is_text, TEXT)
            | flag(self.checked, CHECKED)
            | flag(self.filename.is_some(), NAMED)
            | flag(self.comment.is_some(), COMMENTED);
        bytes[4..8].copy_from_slice(&self.time.to_le_bytes());
        bytes[9] = self.system;
        for string in self.filename.iter().chain(&self.comment) {
            bytes.extend(string.iter().take_while(|&&byte| byte != 0).chain(&[0]));
        }
        if self.checked {
            bytes.extend((crc32(0, &bytes) as u16).to_le_bytes());
        }
        bytes
    }
}
