//! Reading and checking the template of `scan`.

use super::{Numbering, Size, fault, position_out_of_range, take_byte, take_count, take_position};
use crate::budget::Charge;
use crate::text::class::Class;
use crate::text::utf8;
use crate::{Error, Result, Value, budget};
use smallvec::SmallVec;

pub struct Template {
    pub steps: SmallVec<[Step; 8]>,
    /// The sets that the steps refer to.
    pub sets: Vec<Set>,
    /// The number of variables that it was checked against.
    pub variables: usize,
    /// Whether it has a conversion that Jim lacks.
    pub is_tcl_only: bool,
    /// The number of results.
    pub slots: usize,
    _steps: Charge,
}

#[derive(Clone, Copy)]
pub enum Step {
    Space,
    Literal(u32),
    /// Reads at most `width` characters, if that is not zero. Without a `slot` the result is dropped.
    Convert {
        conversion: Conversion,
        width: u32,
        slot: Option<u32>,
    },
}

#[derive(Clone, Copy)]
pub enum Conversion {
    /// `%n`.
    Offset,
    Char,
    Word,
    Set(u32),
    Double,
    /// Without a radix, the number's prefix gives it.
    Integer {
        radix: Option<u8>,
        size: Size,
        unsigned: bool,
    },
}

/// `%[a-z]`.
pub struct Set {
    ascii: u128,
    ranges: SmallVec<[(u32, u32); 4]>,
    negated: bool,
}

impl Set {
    /// Takes what follows the opening bracket.
    fn take(text: &mut &[u8]) -> Result<Set> {
        let mut set = Set { ascii: 0, ranges: SmallVec::new(), negated: take_byte(text, b'^') };
        let Some(length) = text.iter().skip(1).position(|&byte| byte == b']') else {
            return Err(fault("unmatched [ in format string", "BRACKET"));
        };
        let mut codes = utf8::chars(&text[..=length]);
        *text = &text[length + 2..];
        while let Some(first) = codes.next() {
            let last = if let [b'-', _, ..] = codes.rest() { codes.nth(1) } else { None };
            let last = last.unwrap_or(first);
            set.add(first.min(last), first.max(last));
        }
        Ok(set)
    }

    fn add(&mut self, first: u32, last: u32) {
        if first < 0x80 {
            self.ascii |= u128::MAX << first & u128::MAX >> (0x7f - last.min(0x7f));
        }
        if last >= 0x80 {
            self.ranges.push((first, last));
        }
    }

    #[inline]
    pub fn contains(&self, code: u32) -> bool {
        let listed = match code {
            0..0x80 => self.ascii >> code & 1 == 1,
            _ => self.ranges.iter().any(|&(first, last)| (first..=last).contains(&code)),
        };
        listed != self.negated
    }
}

impl Template {
    /// Reads a template for this many `variables`; with none, the results make a list.
    pub fn parse(mut text: &[u8], variables: usize) -> Result<Template> {
        let bytes = text.len().saturating_mul(size_of::<Step>());
        crate::budget::check_size(bytes)?;
        let mut template = Template {
            _steps: Charge::new(size_of::<Template>() + bytes),
            steps: SmallVec::new(),
            sets: Vec::new(),
            variables,
            is_tcl_only: false,
            slots: 0,
        };
        let mut numbering = Numbering::default();
        while !text.is_empty() {
            let (code, length) = utf8::decode(text);
            text = &text[length..];
            let step = if code == u32::from(b'%') && !take_byte(&mut text, b'%') {
                template.take_specifier(&mut text, &mut numbering)?
            } else if Class::Space.contains(code) {
                Step::Space
            } else {
                Step::Literal(code)
            };
            template.steps.push(step);
        }
        if numbering.0 == Some(true) || template.slots < variables {
            template.slots = template.slots.max(variables);
            template.check_assignments()?;
        }
        Ok(template)
    }

    #[inline]
    fn take_specifier(&mut self, text: &mut &[u8], numbering: &mut Numbering) -> Result<Step> {
        let (mut slot, limit) =
            (None, if self.variables == 0 { usize::MAX } else { self.variables });
        if !take_byte(text, b'*') {
            let position = take_position(text);
            numbering.note(position.is_some())?;
            let number = position.unwrap_or((self.slots as u32).saturating_add(1));
            if number == 0 || number as usize > limit {
                let message = "different numbers of variable names and field specifiers";
                return Err(match position {
                    Some(_) => position_out_of_range(),
                    None => fault(message, "FIELDVARMISMATCH"),
                });
            }
            self.slots = self.slots.max(number as usize);
            slot = Some(number - 1);
        }
        let width = take_count(text);
        let (size, modifier) = match text {
            [b'l', b'l', ..] => (Some(Size::Unlimited), 2),
            [b'l' | b'L', ..] => (Some(Size::Wide), 1),
            [b'h', ..] => (None, 1),
            _ => (None, 0),
        };
        let mut codes = utf8::chars(&text[modifier..]);
        let code = codes.next().unwrap_or(0);
        *text = codes.rest();
        let size_or_default = size.unwrap_or_default();
        let integer =
            |radix, unsigned| Conversion::Integer { radix, size: size_or_default, unsigned };
        let conversion = match u8::try_from(code).unwrap_or(0) {
            b'c' if width.is_some() => return Err(not_allowed("width", b'c', "BADWIDTH")),
            letter @ (b'c' | b'n' | b's' | b'[') if size.is_some() => {
                return Err(not_allowed("size modifier", letter, "BADSIZE"));
            }
            b'u' if size == Some(Size::Unlimited) => {
                return Err(fault("unsigned bignum scans are invalid", "BADUNSIGNED"));
            }
            b'n' => Conversion::Offset,
            b'c' => Conversion::Char,
            b's' => Conversion::Word,
            b'[' => {
                self.sets.push(Set::take(text)?);
                Conversion::Set(self.sets.len() as u32 - 1)
            }
            b'e' | b'E' | b'f' | b'g' | b'G' => Conversion::Double,
            b'd' => integer(Some(10), false),
            b'u' => integer(Some(10), true),
            b'o' => integer(Some(8), false),
            b'x' | b'X' => integer(Some(16), false),
            b'b' => integer(Some(2), false),
            b'i' => integer(None, false),
            _ => {
                let message =
                    format!("bad scan conversion character \"{}\"", Value::from_char(code));
                return Err(fault(&message, "BADTYPE"));
            }
        };
        self.is_tcl_only |= b"EGXb".iter().any(|&letter| code == letter.into());
        Ok(Step::Convert { conversion, width: width.unwrap_or(0), slot })
    }

    /// Each variable needs exactly one specifier. A list of results may have gaps.
    fn check_assignments(&self) -> Result<()> {
        budget::check_size(self.slots.saturating_mul(size_of::<Value>()))?;
        let mut uses = vec![0_u8; self.slots];
        for step in &self.steps {
            if let Step::Convert { slot: Some(slot), .. } = *step {
                uses[slot as usize] = uses[slot as usize].saturating_add(1);
            }
        }
        match uses.iter().find(|&&count| count > 1 || (count == 0 && self.variables > 0)) {
            None => Ok(()),
            Some(0) => {
                Err(fault("variable is not assigned by any conversion specifiers", "UNASSIGNED"))
            }
            Some(_) => Err(fault(
                "variable is assigned by multiple \"%n$\" conversion specifiers",
                "POLYASSIGNED",
            )),
        }
    }
}

#[cold]
fn not_allowed(what: &str, letter: u8, detail: &str) -> Error {
    let letter = char::from(letter);
    fault(&format!("field {what} may not be specified in %{letter} conversion"), detail)
}
