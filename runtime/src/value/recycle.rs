//! Strings and lists that have lately been freed, kept to be filled again. Each saves two
//! allocations, and most values live for only a few commands.
#![allow(unsafe_code)]

use super::Value;
use super::repr::{Body, Object};
use crate::text::Text;
use crate::{List, budget};
use std::cell::Cell;
use std::ptr::NonNull;

/// Small bodies are sorted by their room, in steps of this many bytes.
const STEP: usize = 16;
const SMALL: usize = 8 * STEP;
const MOST_OF_A_SIZE: u8 = 16;
/// One larger body is kept too, if it has no more room than this.
const MEDIUM: usize = 32 * 1024;

/// Empty objects, each linked to the next by its count of references. They count for no account.
pub(super) struct Shelf<T> {
    first: Cell<Option<NonNull<Object<T>>>>,
    count: Cell<u8>,
}

/// The first is for the medium size.
pub(super) struct Shelves<T: Reusable>([Shelf<T>; SMALL / STEP + 1]);

thread_local! {
    static TEXTS: Shelves<Text> = const { Shelves::new() };
    static LISTS: Shelves<List> = const { Shelves::new() };
}

pub(super) trait Reusable: Body + Sized {
    /// An empty body with room for at least `bytes`.
    fn with_room(bytes: usize) -> Self;
    /// The capacity, in bytes.
    fn room(&self) -> usize;
    /// `None` once the thread is ending.
    fn shelves<R>(work: impl FnOnce(&Shelves<Self>) -> R) -> Option<R>;
}

impl Reusable for Text {
    #[inline(always)]
    fn with_room(bytes: usize) -> Text {
        Vec::with_capacity(bytes).into()
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.capacity()
    }

    #[inline(always)]
    fn shelves<R>(work: impl FnOnce(&Shelves<Text>) -> R) -> Option<R> {
        TEXTS.try_with(work).ok()
    }
}

impl Reusable for List {
    #[inline(always)]
    fn with_room(bytes: usize) -> List {
        Vec::with_capacity(bytes / size_of::<Value>()).into()
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.capacity() * size_of::<Value>()
    }

    #[inline(always)]
    fn shelves<R>(work: impl FnOnce(&Shelves<List>) -> R) -> Option<R> {
        LISTS.try_with(work).ok()
    }
}

impl<T: Reusable> Shelf<T> {
    #[inline(always)]
    fn take(&self) -> Option<Box<Object<T>>> {
        // SAFETY: the shelf owns its objects, each of which was a box.
        let object = unsafe { Box::from_raw(self.first.get()?.as_ptr()) };
        self.first.set(NonNull::new(object.header.references.replace(1) as *mut Object<T>));
        self.count.set(self.count.get() - 1);
        budget::charge(size_of::<Object<T>>() + object.body.room());
        Some(object)
    }

    #[inline(always)]
    fn put(&self, object: Box<Object<T>>) {
        budget::release(size_of::<Object<T>>() + object.body.room());
        object.header.references.set(self.first.get().map_or(0, |next| next.as_ptr() as usize));
        self.first.set(NonNull::new(Box::into_raw(object)));
        self.count.set(self.count.get() + 1);
    }
}

impl<T: Reusable> Shelves<T> {
    const fn new() -> Self {
        Shelves([const { Shelf { first: Cell::new(None), count: Cell::new(0) } }; SMALL / STEP + 1])
    }
}

impl<T: Reusable> Drop for Shelves<T> {
    fn drop(&mut self) {
        self.0.iter().flat_map(|shelf| std::iter::from_fn(|| shelf.take())).for_each(Object::free);
    }
}

/// A new value with an empty body that has room for `bytes`.
#[inline(always)]
pub(super) fn make<T: Reusable>(bytes: usize) -> Box<Object<T>> {
    if bytes > SMALL {
        return make_medium(bytes);
    }
    let steps = bytes.div_ceil(STEP).max(1);
    T::shelves(|shelves| shelves.0[steps].take())
        .flatten()
        .unwrap_or_else(|| make_new(steps * STEP))
}

#[inline(never)]
fn make_medium<T: Reusable>(bytes: usize) -> Box<Object<T>> {
    if let Some(object) = T::shelves(|shelves| shelves.0[0].take()).flatten() {
        if (bytes..=bytes + bytes / 4).contains(&object.body.room()) {
            return object;
        }
        object.free();
    }
    make_new(bytes)
}

#[inline(never)]
fn make_new<T: Reusable>(bytes: usize) -> Box<Object<T>> {
    Object::new(T::with_room(bytes))
}

/// Keeps or frees an object that has been emptied, and has no cached forms.
#[inline(always)]
pub(super) fn retire<T: Reusable>(object: Box<Object<T>>) {
    let (index, most) = match object.body.room() {
        room @ STEP..=SMALL if room.is_multiple_of(STEP) => (room / STEP, MOST_OF_A_SIZE),
        room => (0, u8::from(SMALL < room && room <= MEDIUM)),
    };
    // A sanitizer cannot see the use of an object that was kept instead of freed.
    #[allow(unexpected_cfgs)]
    let most = if cfg!(fuzzing) { 0 } else { most };
    if T::shelves(|shelves| shelves.0[index].count.get() < most) != Some(true) {
        return object.free();
    }
    T::shelves(|shelves| shelves.0[index].put(object));
}

#[cfg(test)]
mod tests {
    use crate::{Value, budget, list_of};

    #[test]
    fn a_reused_string_remembers_nothing() {
        for length in [20, 100, 1000] {
            let old = Value::from("é".repeat(length / 2).as_str());
            assert_eq!((old.chars().len(), old.list().unwrap().len()), (length / 2, 1));
            old.heap_hash();
            drop(old);
            let new = Value::from("a ".repeat(length / 2).as_str());
            assert_eq!((new.chars().len(), new.list().unwrap().len()), (length, length / 2));
            assert_eq!(new.heap_hash(), Value::from("a ".repeat(length / 2)).heap_hash());
        }
    }

    #[test]
    fn what_is_kept_counts_for_nothing() {
        let before = budget::used();
        for length in (0..300).chain(0..300) {
            let text = Value::from_text(&vec![b'a'; length]);
            let list = Value::from(&vec![list_of![&text]; length][..]);
            assert_eq!(list.list().unwrap().len(), length);
        }
        assert_eq!(budget::used(), before);
    }
}
