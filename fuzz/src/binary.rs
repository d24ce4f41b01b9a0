//! A template, and bytes whose lines are also arguments. Every way of writing bytes reads back.

use crate::input::{fields, lines};
use crate::sandbox::{Sandbox, words};
use rachis_runtime::{Dialect, Result, Value};

/// Fields that keep every bit, and their sizes.
const LOSSLESS: [(&str, usize); 12] = [
    ("a*", 1),
    ("b*", 1),
    ("B*", 1),
    ("h*", 1),
    ("H*", 1),
    ("cu*", 1),
    ("s*", 2),
    ("Su*", 2),
    ("iu*", 4),
    ("I*", 4),
    ("w*", 8),
    ("Wu*", 8),
];

pub fn check(data: &[u8]) -> Result<()> {
    let [template, rest] = fields(data);
    let (bytes, mut sandbox) = (Value::from_byte_slice(&rest.text()), Sandbox::kept(Dialect::Tcl));
    round_trips(&mut sandbox, &bytes, data.len())?;
    drop(sandbox.call(words!["binary", "scan", bytes, template, "a", "b", "c", "d"]));
    let packed =
        sandbox.call(&[words!["binary", "format", template], &lines(&rest)[..]].concat())?;
    sandbox.call(words!["binary", "scan", packed, template, "a", "b", "c", "d"]).map(drop)
}

fn round_trips(sandbox: &mut Sandbox, bytes: &Value, choice: usize) -> Result<()> {
    let (field, size) = LOSSLESS[choice % LOSSLESS.len()];
    sandbox.demand(words!["binary", "scan", bytes, field, "read"])?;
    let (read, whole) = (sandbox.demand(words!["set", "read"])?, bytes.bytes().len() / size * size);
    let written = sandbox.demand(words!["binary", "format", field, read])?;
    assert_eq!(written.bytes()[..], bytes.bytes()[..whole], "{field}");

    for codec in ["base64", "hex", "uuencode"] {
        drop(sandbox.call(words!["binary", "decode", codec, bytes]));
        drop(sandbox.call(words!["binary", "decode", codec, "-strict", bytes]));
        let text = match codec {
            "hex" => sandbox.demand(words!["binary", "encode", codec, bytes])?,
            _ => sandbox.demand(words![
                "binary",
                "encode",
                codec,
                "-maxlen",
                5 + choice % 80,
                bytes
            ])?,
        };
        assert_eq!(sandbox.demand(words!["binary", "decode", codec, text])?, *bytes, "{codec}");
    }

    let (pack, unpack) =
        [("deflate", "inflate"), ("compress", "decompress"), ("gzip", "gunzip")][choice % 3];
    drop(sandbox.call(words!["zlib", unpack, bytes]));
    let packed = sandbox.demand(words!["zlib", pack, bytes])?;
    assert_eq!(sandbox.demand(words!["zlib", unpack, packed])?, *bytes, "{pack}");
    Ok(())
}
