//! `lseq`: arithmetic progressions, whose elements are computed when they are read.

use crate::text::build;
use crate::value::{Custom, Sequence};
use crate::{Error, Number, Result, Value, budget, number};

/// Where a progression stops.
pub enum Extent {
    /// At this number, or the last before it.
    To(Number),
    Count(Number),
}

#[derive(Clone, Copy)]
struct Progression {
    terms: Terms,
    length: usize,
}

#[derive(Clone, Copy)]
enum Terms {
    Integers {
        start: i64,
        step: i64,
    },
    /// `start` and `step` are multiplied by `scale`, which makes decimal fractions exact.
    Doubles {
        start: f64,
        step: f64,
        scale: f64,
    },
}

impl Sequence for Progression {
    fn len(&self) -> usize {
        self.length
    }

    fn get(&self, index: usize) -> Value {
        match self.terms {
            Terms::Integers { start, step } => {
                Value::int(start.wrapping_add(step.wrapping_mul(index as i64)))
            }
            Terms::Doubles { start, step, scale } => {
                Value::double((start + step * index as f64) / scale)
            }
        }
    }
}

impl Custom for Progression {
    fn write_text(&self, out: &mut Vec<u8>) -> Result<()> {
        budget::check_size(self.length.saturating_mul(2))?;
        (0..self.length).try_for_each(|index| {
            build::pad(out, b' ', usize::from(index > 0))?;
            build::push_value(out, &self.get(index))
        })
    }

    fn sequence(&self) -> Option<&dyn Sequence> {
        Some(self)
    }
}

/// The numbers from `start`. Without a `step`, they go by one towards the end.
pub fn progression(start: &Number, extent: &Extent, step: Option<&Number>) -> Result<Value> {
    let (end, count) = match extent {
        Extent::To(end) => (Some(end), 0),
        Extent::Count(count) => (None, whole(count)?),
    };
    let given = || [Some(start), end, step].into_iter().flatten();
    let (terms, length) = if given().any(|number| matches!(number, Number::Double(_))) {
        let scale = decimal_scale(given().map(Number::to_f64))?;
        let scaled = |number: &Number| match scale {
            Some(scale) => (number.to_f64() * scale).round(),
            None => number.to_f64(),
        };
        let (start, end, scale) = (scaled(start), end.map(scaled), scale.unwrap_or(1.0));
        let step =
            step.map_or(if end.is_some_and(|end| end < start) { -scale } else { scale }, scaled);
        let steps =
            |end: f64| if step == 0.0 { -1 } else { ((end - start) / step).floor() as i128 };
        let length = end.map_or(count.into(), |end| steps(end).saturating_add(1));
        (Terms::Doubles { start, step, scale }, length)
    } else {
        let (start, end) = (whole(start)?, end.map(whole).transpose()?);
        let step =
            step.map_or(Ok(if end.is_some_and(|end| end < start) { -1 } else { 1 }), whole)?;
        let length = match end.map(|end| i128::from(end) - i128::from(start)) {
            None => count.into(),
            Some(_) if step == 0 => 0,
            Some(distance) => num_integer::div_floor(distance, step.into()) + 1,
        };
        let last = i128::from(start) + i128::from(step) * (length.max(1) - 1);
        i64::try_from(last).map_err(|_| number::too_large())?;
        (Terms::Integers { start, step }, length)
    };
    match isize::try_from(length.max(0)) {
        Ok(0) => Ok(Value::EMPTY),
        Ok(length) => Ok(Value::custom(Progression { terms, length: length as usize })),
        Err(_) => Err(Error::new("max length of a Tcl list exceeded").with_code("TCL MEMORY")),
    }
}

fn whole(number: &Number) -> Result<i64> {
    match *number {
        Number::Int(int) => Ok(int),
        Number::Double(double) if double as i64 as f64 == double => Ok(double as i64),
        Number::Double(double) => Value::double(double).to_int(),
        Number::Big(_) => Err(number::too_large()),
    }
}

/// The least power of ten that makes all these numbers whole, if doubles can hold them exactly.
fn decimal_scale(doubles: impl Iterator<Item = f64> + Clone) -> Result<Option<f64>> {
    if doubles.clone().any(f64::is_nan) {
        return Err(number::not_a_number());
    }
    Ok((0..=22).map(|power| 10_f64.powi(power)).find(|scale| {
        let exact = |double: f64| {
            (double * scale).abs() < 1e15 && (double * scale).round() / scale == double
        };
        doubles.clone().all(exact)
    }))
}

/// `lreverse`.
pub fn reverse(list: &Value) -> Result<Value> {
    if let Some(&Progression { terms: Terms::Integers { start, step }, length }) = list.as_custom()
    {
        let start = start.wrapping_add(step.wrapping_mul(length as i64 - 1));
        let terms = Terms::Integers { start, step: step.wrapping_neg() };
        return Ok(Value::custom(Progression { terms, length }));
    }
    let items = list.list()?;
    if items.is_empty() {
        return Ok(list.clone());
    }
    let mut reversed = budget::with_capacity(items.len())?;
    reversed.extend(items.iter().rev().cloned());
    Ok(reversed.into())
}

/// The elements in `range` as a progression, if `list` is one of integers.
pub(super) fn slice(list: &Value, range: std::ops::Range<usize>) -> Option<Value> {
    let Terms::Integers { start, step } = list.as_custom::<Progression>()?.terms else {
        return None;
    };
    let start = start.wrapping_add(step.wrapping_mul(range.start as i64));
    let part = Progression { terms: Terms::Integers { start, step }, length: range.len() };
    (!range.is_empty()).then(|| Value::custom(part))
}

/// `lrepeat`.
pub fn repeat(count: i64, items: &[Value]) -> Result<Value> {
    let count = usize::try_from(count).map_err(|_| {
        crate::error!("bad count \"{count}\": must be integer >= 0")
            .with_code("TCL OPERATION LREPEAT NEGARG")
    })?;
    // The limit that tclsh states. The memory budget may refuse a shorter list.
    const MAX_LENGTH: usize = 536_870_909;
    let length = count.saturating_mul(items.len());
    if length > MAX_LENGTH {
        let error = crate::error!("max length of a Tcl list ({MAX_LENGTH} elements) exceeded");
        return Err(error.with_code("TCL MEMORY"));
    }
    let mut repeated = budget::with_capacity(length)?;
    match items {
        [] => {}
        [only] => repeated.resize(length, only.clone()),
        _ => (0..count).for_each(|_| repeated.extend_from_slice(items)),
    }
    Ok(repeated.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use Number::{Double, Int};

    #[test]
    fn decimal_steps_do_not_drift() {
        let tenths = progression(&Int(0), &Extent::To(Double(0.3)), Some(&Double(0.1)));
        assert_eq!(tenths.unwrap(), "0.0 0.1 0.2 0.3");
    }

    #[test]
    fn a_step_away_from_the_end_gives_nothing() {
        assert_eq!(progression(&Int(3), &Extent::To(Int(1)), None).unwrap(), "3 2 1");
        assert_eq!(progression(&Int(3), &Extent::To(Int(2)), Some(&Int(2))).unwrap(), "");
    }

    #[test]
    fn a_huge_progression_is_sliced_and_reversed_lazily() {
        let mut list =
            reverse(&progression(&Int(0), &Extent::Count(Int(1 << 50)), None).unwrap()).unwrap();
        crate::list::range(&mut list, &1.into(), &"end-1".into()).unwrap();
        assert_eq!(crate::list::index(&list, &["end".into()]).unwrap(), "1");
    }

    #[test]
    fn terms_may_not_overflow() {
        assert!(progression(&Int(i64::MAX), &Extent::Count(Int(2)), None).is_err());
        assert!(progression(&Int(i64::MIN), &Extent::To(Int(i64::MAX)), None).is_err());
    }
}
