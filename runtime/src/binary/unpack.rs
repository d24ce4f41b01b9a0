//! `binary scan`.

use super::field::{self, Count, Digits, Field, Kind, Numeric};
use crate::{Result, Value, budget};

/// `binary scan`: gives each of `variables` in turn to `assign` with its value, and returns how
/// many had one before the data ran out.
pub fn unpack<V>(
    data: &[u8],
    mut template: &[u8],
    variables: &[V],
    mut assign: impl FnMut(&V, Value) -> Result<()>,
) -> Result<usize> {
    let (mut at, mut assigned) = (0_usize, 0);
    while let Some(field @ Field { kind, count, .. }) = field::take(&mut template)? {
        match kind {
            Kind::Forward => at = at.saturating_add(count.or_all(data.len())).min(data.len()),
            Kind::Back => at = at.saturating_sub(count.or_all(at)),
            Kind::Seek => at = count.or_all(data.len()).min(data.len()),
            Kind::Bytes { .. } | Kind::Digits(_) | Kind::Number(_) => {
                let variable = variables.get(assigned).ok_or_else(field::missing_argument)?;
                let Some(bytes) = data[at..].get(..length(field, data.len() - at)) else { break };
                assign(variable, read(field, bytes)?)?;
                (at, assigned) = (at + bytes.len(), assigned + 1);
            }
        }
    }
    Ok(assigned)
}

/// The number of bytes that `field` wants, when this many are `left`.
#[inline]
fn length(Field { kind, count, .. }: Field, left: usize) -> usize {
    match kind {
        Kind::Digits(digits) => digits.bytes(count.or_all(left * 8 / digits.bits)),
        Kind::Number(numeric) if count == Count::All => left - left % numeric.size,
        Kind::Number(numeric) => count.or_all(0).saturating_mul(numeric.size),
        _ => count.or_all(left),
    }
}

#[inline]
fn read(field: Field, bytes: &[u8]) -> Result<Value> {
    match field.kind {
        Kind::Digits(digits) => {
            spell(bytes, field.count.or_all(bytes.len() * 8 / digits.bits), digits)
        }
        Kind::Number(numeric) => match numeric.size {
            1 => numbers::<1>(bytes, field, numeric),
            2 => numbers::<2>(bytes, field, numeric),
            4 => numbers::<4>(bytes, field, numeric),
            _ => numbers::<8>(bytes, field, numeric),
        },
        Kind::Bytes { padding: b' ' } => {
            let end = bytes.iter().rposition(|byte| !matches!(byte, b' ' | 0));
            Ok(Value::from_byte_slice(&bytes[..end.map_or(0, |last| last + 1)]))
        }
        _ => Ok(Value::from_byte_slice(bytes)),
    }
}

fn spell(bytes: &[u8], count: usize, digits: Digits) -> Result<Value> {
    if digits.bits == 4 && digits.high_first && count.is_multiple_of(2) {
        return super::hex::encode(bytes);
    }
    crate::text::build::build(|out| {
        budget::reserve(out, bytes.len() * 8 / digits.bits)?;
        for &byte in bytes {
            if digits.bits == 1 {
                // The product has a copy of the byte every nine bits, so each byte tops out at the next bit.
                let byte = if digits.high_first { byte } else { byte.reverse_bits() };
                let spread = u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7;
                out.extend_from_slice(
                    &(spread & 0x0101_0101_0101_0101 | 0x3030_3030_3030_3030).to_le_bytes(),
                );
            } else {
                let byte = if digits.high_first { byte } else { byte.rotate_left(4) };
                out.extend_from_slice(&[
                    super::hex::letter(byte >> 4),
                    super::hex::letter(byte & 0xf),
                ]);
            }
        }
        out.truncate(count);
        Ok(())
    })
}

#[inline]
fn numbers<const SIZE: usize>(bytes: &[u8], field: Field, numeric: Numeric) -> Result<Value> {
    let number = |bytes: &[u8; SIZE]| {
        let (mut word, spare) = ([0; 8], 64 - 8 * SIZE);
        word[..SIZE].copy_from_slice(bytes);
        let bits = match numeric.big_endian {
            true => u64::from_be_bytes(word) >> spare,
            false => u64::from_le_bytes(word),
        };
        match (numeric.float, SIZE) {
            (true, 4) => Value::double(f32::from_bits(bits as u32).into()),
            (true, _) => Value::double(f64::from_bits(bits)),
            _ if field.unsigned => bits.into(),
            _ => Value::int((bits as i64) << spare >> spare),
        }
    };
    let (chunks, _) = bytes.as_chunks();
    if let [only] = chunks {
        return Ok(number(only));
    }
    let mut items = budget::with_capacity(chunks.len())?;
    items.extend(chunks.iter().map(number));
    Ok(items.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(data: &[u8], template: &str) -> Value {
        let mut values = Vec::new();
        let collect = |(): &(), value| {
            values.push(value);
            Ok(())
        };
        unpack(data, template.as_bytes(), &[(); 8], collect).unwrap();
        values.into()
    }

    #[test]
    fn integers_are_signed_unless_flagged() {
        assert_eq!(unpacked(b"\xff\xfe\x01", "S X2 su X* c*"), "-2 65279 {-1 -2 1}");
        assert_eq!(unpacked(&[0xff; 8], "wu"), "18446744073709551615");
    }

    #[test]
    fn scanning_stops_where_the_data_ends() {
        assert_eq!(unpacked(b"a \0\x1f\x06", "A3 h b3 c a0"), "a f 011");
    }
}
