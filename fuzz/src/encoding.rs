//! The name of an encoding, and bytes. Converting in pieces is the same as converting at once,
//! Unicode's encodings lose nothing, and a script is the same however it was saved.

use crate::input::fields;
use rachis_runtime::Result;
use rachis_runtime::encoding::{Decoder, Encoder, Encoding, pieces_of, script};

pub fn check(data: &[u8]) -> Result<()> {
    let [name, bytes] = fields(data);
    let names: Vec<_> = Encoding::names().collect();
    let any = names[name.text().iter().map(|&byte| usize::from(byte)).sum::<usize>() % names.len()];
    let (encoding, bytes) = (Encoding::get(&name).or(Encoding::get(&any.into()))?, bytes.text());

    let text = encoding.decode(&bytes)?;
    let size = 1 + data.len() % 5;
    assert_eq!(decode_in_pieces(encoding, &bytes, size), *text);
    for text in [&*text, &*bytes] {
        assert_eq!(encode_in_pieces(encoding, text, size), encoding.encode(text)?);
    }

    script::decode(bytes.to_vec(), None, encoding)?;
    let Ok(text) = std::str::from_utf8(&bytes) else { return Ok(()) };
    let marked = format!("\u{feff}#{text}");
    let meaning = script::decode(format!("#{text}").into(), None, Encoding::UTF8)?;
    for name in ["utf-8", "utf-16le", "utf-16be"] {
        let unicode = Encoding::get(&name.into())?;
        let saved = unicode.encode(marked.as_bytes())?;
        assert_eq!(unicode.decode(&saved)?, marked.as_bytes());
        assert_eq!(script::decode(saved, None, encoding)?, meaning, "{name}");
    }
    Ok(())
}

fn decode_in_pieces(encoding: Encoding, bytes: &[u8], size: usize) -> Vec<u8> {
    let (mut decoder, mut text, mut used) = (Decoder::new(encoding), Vec::new(), 0);
    for end in (0..bytes.len()).step_by(size) {
        used += decoder.decode(&bytes[used..end], false, usize::MAX, &mut text).bytes;
    }
    used += decoder.decode(&bytes[used..], true, usize::MAX, &mut text).bytes;
    assert_eq!(used, bytes.len());
    text
}

fn encode_in_pieces(encoding: Encoding, text: &[u8], size: usize) -> Vec<u8> {
    let (mut encoder, mut bytes) = (Encoder::new(encoding), Vec::new());
    pieces_of(text, size).for_each(|piece| encoder.encode(piece, &mut bytes));
    encoder.finish(&mut bytes);
    bytes
}
