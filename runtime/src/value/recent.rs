//! Parsed forms of the strings that are too short to cache anything themselves.

use super::Value;
use crate::Result;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::thread::LocalKey;

const PLACES: usize = 64;

type Place<T> = Cell<Option<(Value, Rc<T>)>>;

/// The latest short strings that were parsed into a `T`. Each has one place, which it may lose.
pub(crate) struct Recent<T>([Place<T>; PLACES]);

impl<T> Recent<T> {
    pub const fn new() -> Self {
        Recent([const { Cell::new(None) }; PLACES])
    }

    #[inline(always)]
    fn place(&self, source: &Value) -> &Place<T> {
        let mixed = (source.bits() >> 64) as u64 ^ source.bits() as u64;
        &self.0[(mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - PLACES.ilog2())) as usize]
    }

    #[inline(always)]
    fn get(&self, source: &Value) -> Option<Rc<T>> {
        let place = self.place(source);
        let entry = place.take()?;
        let form = entry.0.is_identical(source).then(|| entry.1.clone());
        place.set(Some(entry));
        form
    }
}

impl Value {
    /// The form that `parse` makes of this value, reused for as long as it `suits` the caller.
    #[inline]
    pub(crate) fn parsed<T: Any>(
        &self,
        recent: &'static LocalKey<Recent<T>>,
        suits: impl FnOnce(&T) -> bool,
        parse: impl FnOnce() -> Result<Rc<T>>,
    ) -> Result<Rc<T>> {
        let known = match self.is_inline_text() {
            true => recent.with(|recent| recent.get(self)),
            false => self.cached(),
        };
        if let Some(form) = known.filter(|form| suits(form)) {
            return Ok(form);
        }
        let form = parse()?;
        if self.is_inline_text() {
            recent.with(|recent| recent.place(self).set(Some((self.clone(), form.clone()))));
        } else {
            self.set_cached(form.clone());
        }
        Ok(form)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    thread_local! {
        static COPIES: Recent<String> = const { Recent::new() };
    }

    fn copy(source: &Value, suits: bool) -> Rc<String> {
        source.parsed(&COPIES, |_| suits, || Ok(Rc::new(source.to_string()))).unwrap()
    }

    #[test]
    fn a_form_is_reused_while_it_suits() {
        for source in [Value::from("short"), Value::heap_string(b"on the heap")] {
            let first = copy(&source, true);
            assert!(Rc::ptr_eq(&first, &copy(&source, true)));
            assert!(!Rc::ptr_eq(&first, &copy(&source, false)));
        }
    }

    #[test]
    fn strings_that_share_a_place_keep_their_own_forms() {
        for text in (0..4 * PLACES).map(|number| format!("%{number}d")) {
            assert_eq!(*copy(&text.as_str().into(), true), text);
        }
    }
}
