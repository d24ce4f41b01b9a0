//! `binary format`.

use super::field::{self, Count, Digits, Field, Kind, Numeric};
use crate::text::build::{pad, push};
use crate::{Error, Result, Value, budget, error};

/// Bytes being written, at a cursor that is never past their end.
struct Packer {
    out: Vec<u8>,
    at: usize,
    /// The first value that could not be converted. A fault in the template is reported before it.
    bad_value: Option<Error>,
}

/// `binary format`.
pub fn pack(template: &Value, values: &[Value]) -> Result<Value> {
    let (mut template, mut values) = (&*template.text(), values.iter());
    let mut packer = Packer { out: Vec::with_capacity(32), at: 0, bad_value: None };
    while let Some(Field { kind, count, .. }) = field::take(&mut template)? {
        let mut value = || values.next().ok_or_else(field::missing_argument);
        match kind {
            Kind::Bytes { padding } => packer.bytes(&value()?.bytes(), count, padding)?,
            Kind::Digits(digits) => packer.digits(value()?, count, digits)?,
            Kind::Number(numeric) => packer.numbers(value()?, count, numeric)?,
            Kind::Forward if count == Count::All => {
                return Err(Error::new("cannot use \"*\" in format string with \"x\""));
            }
            Kind::Forward => packer.advance(count.or_all(0))?.fill(0),
            Kind::Back => packer.at = packer.at.saturating_sub(count.or_all(packer.at)),
            Kind::Seek => {
                packer.at = 0;
                packer.advance(count.or_all(packer.out.len()))?;
            }
        }
    }
    packer.bad_value.map_or_else(|| Ok(Value::from_bytes(packer.out)), Err)
}

impl Packer {
    /// Moves the cursor over `length` bytes, which are made if need be, and lends them.
    #[inline]
    fn advance(&mut self, length: usize) -> Result<&mut [u8]> {
        let missing = length.saturating_sub(self.out.len() - self.at);
        pad(&mut self.out, 0, missing)?;
        self.at += length;
        Ok(&mut self.out[self.at - length..self.at])
    }

    fn bytes(&mut self, bytes: &[u8], count: Count, padding: u8) -> Result<()> {
        let length = count.or_all(bytes.len());
        if self.at == self.out.len() && length <= bytes.len() {
            // Some room is left for the fields that follow.
            budget::reserve(&mut self.out, length + 32)?;
            self.at += length;
            return push(&mut self.out, &bytes[..length]);
        }
        let target = self.advance(length)?;
        let (given, rest) = target.split_at_mut(bytes.len().min(target.len()));
        given.copy_from_slice(&bytes[..given.len()]);
        rest.fill(padding);
        Ok(())
    }

    fn digits(&mut self, value: &Value, count: Count, digits: Digits) -> Result<()> {
        let text = &*value.text();
        let count = count.or_all(text.len());
        let target = self.advance(digits.bytes(count))?;
        target.fill(0);
        let text = &text[..count.min(text.len())];
        let done = match digits.bits {
            1 => whole_bytes::<8>(target, text, digits.high_first),
            _ => whole_bytes::<2>(target, text, digits.high_first),
        };
        for (position, &letter) in text.iter().enumerate().skip(done) {
            let digit = super::hex::DIGIT_VALUES[usize::from(letter)];
            if digit >> digits.bits != 0 {
                let name = if digits.bits == 1 { "binary" } else { "hexadecimal" };
                let error = error!("expected {name} string but got \"{value}\" instead");
                self.bad_value.get_or_insert(error);
                break;
            }
            let (byte, shift) = digits.place(position);
            target[byte] |= digit << shift;
        }
        Ok(())
    }

    #[inline]
    fn numbers(&mut self, value: &Value, count: Count, numeric: Numeric) -> Result<()> {
        let list;
        let items = if count == Count::Absent {
            std::slice::from_ref(value)
        } else {
            list = value.list()?;
            list.get(..count.or_all(list.len()))
                .ok_or_else(|| Error::new("number of elements in list does not match count"))?
        };
        let target = self.advance(items.len() * numeric.size)?;
        let written = match numeric.size {
            1 => write::<1>(target, items, numeric),
            2 => write::<2>(target, items, numeric),
            4 => write::<4>(target, items, numeric),
            _ => write::<8>(target, items, numeric),
        };
        if let Err(error) = written {
            self.bad_value.get_or_insert(error);
        }
        Ok(())
    }
}

/// Packs groups of `COUNT` digits for as long as they are valid, and returns the number of digits.
fn whole_bytes<const COUNT: usize>(target: &mut [u8], text: &[u8], high_first: bool) -> usize {
    let (bits, mut done) = (8 / COUNT, 0);
    for (byte, letters) in target.iter_mut().zip(text.as_chunks::<COUNT>().0) {
        let (mut packed, mut seen) = (0_u8, 0);
        for at in 0..COUNT {
            let digit = super::hex::DIGIT_VALUES
                [usize::from(letters[if high_first { at } else { COUNT - 1 - at }])];
            (packed, seen) = (packed << bits | digit, seen | digit);
        }
        if seen >> bits != 0 {
            break;
        }
        (*byte, done) = (packed, done + COUNT);
    }
    done
}

#[inline]
fn write<const SIZE: usize>(target: &mut [u8], items: &[Value], numeric: Numeric) -> Result<()> {
    for (bytes, item) in target.as_chunks_mut::<SIZE>().0.iter_mut().zip(items) {
        let bits = if numeric.float { float_bits(item, SIZE)? } else { item.to_wide()? as u64 };
        let bits = if numeric.big_endian { bits.swap_bytes() >> (64 - 8 * SIZE) } else { bits };
        bytes.copy_from_slice(&bits.to_le_bytes()[..SIZE]);
    }
    Ok(())
}

/// NaN is allowed here, and a single-precision number saturates.
#[inline]
fn float_bits(value: &Value, size: usize) -> Result<u64> {
    let double = value.number().map_or_else(|| value.to_double(), |number| Ok(number.to_f64()))?;
    Ok(match size {
        8 => double.to_bits(),
        _ => (double.clamp(f32::MIN.into(), f32::MAX.into()) as f32).to_bits().into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(template: &str, values: &str) -> Value {
        match pack(&template.into(), &Value::from(values).list().unwrap()) {
            Ok(bytes) => super::super::hex::encode(&bytes.bytes()).unwrap(),
            Err(error) => error.value.clone(),
        }
    }

    #[test]
    fn the_cursor_overwrites_and_extends() {
        assert_eq!(packed("a3X*@5X2a", "x y"), "7800007900");
        assert_eq!(packed("A3 X2 x @* b3 H3", "x 011 abc"), "78002006abc0");
    }

    #[test]
    fn numbers_take_their_size_and_byte_order() {
        assert_eq!(packed("c2 S i R", "{1 -1 3} 258 258 1e300"), "01ff0102020100007f7fffff");
    }

    #[test]
    fn a_bad_template_is_reported_before_a_bad_value() {
        assert_eq!(packed("cz", "x"), "bad field specifier \"z\"");
    }
}
