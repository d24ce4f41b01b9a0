//! References: strings that name a value, which lasts while any string mentions them.

use super::collect;
use rachis_runtime::{Result, Value, error, name};
use rachis_vm::{Builtin, Interp};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("collect", "", 0..=0, |interp, _| Ok(collect::collect(interp).into())),
    Builtin::new("finalize", "reference ?finalizerProc?", 1..=2, |interp, args| {
        with(interp, &args[0], |it| exchange(&mut it.finalizer, args.get(1)))
    }),
    Builtin::new("getref", "reference", 1..=1, |interp, args| {
        with(interp, &args[0], |it| it.value.clone())
    }),
    Builtin::new("ref", "string tag ?finalizer?", 2..=3, |interp, args| {
        Ok(create(
            interp,
            args[0].clone(),
            &args[1].text(),
            args.get(2).cloned().unwrap_or_default(),
        ))
    }),
    Builtin::new("setref", "reference newValue", 2..=2, |interp, args| {
        with(interp, &args[0], |it| exchange(&mut it.value, args.get(1)))
    }),
];

/// A name is this, a tag, `>.`, a number and `>`.
pub const PREFIX: &str = "<reference.<";
const TAG_BYTES: usize = 7;
const DIGITS: usize = 20;

/// The fewest references that are made between two collections that no script asked for.
const LEAST_INTERVAL: u64 = 5000;

pub struct Reference {
    pub name: Value,
    pub value: Value,
    /// A command, or nothing.
    pub finalizer: Value,
}

#[derive(Default)]
pub struct References {
    pub all: RefCell<BTreeMap<u64, Reference>>,
    pub next: Cell<u64>,
    /// The number before which no collection is due, less the least interval.
    pub respite: Cell<u64>,
}

fn exchange(place: &mut Value, new: Option<&Value>) -> Value {
    new.inspect(|&new| *place = new.clone());
    place.clone()
}

/// The number of the reference whose name `text` starts with.
pub fn number_at(text: &[u8]) -> Option<u64> {
    let rest = text.strip_prefix(PREFIX.as_bytes())?.get(TAG_BYTES..)?.strip_prefix(b">.")?;
    let (digits, [b'>', ..]) = rest.split_at_checked(DIGITS)? else { return None };
    str::from_utf8(digits).ok()?.parse().ok()
}

pub fn create(interp: &mut Interp, value: Value, tag: &[u8], finalizer: Value) -> Value {
    let references = interp.state::<References>();
    if references.next.get() >= references.respite.get() + LEAST_INTERVAL {
        collect::collect(interp);
    }
    let number = references.next.replace(references.next.get() + 1);
    let letter =
        |at| tag.get(at).filter(|it: &&u8| it.is_ascii_alphanumeric()).map_or('_', |&it| it.into());
    let tag: String = (0..TAG_BYTES).map(letter).collect();
    let name = Value::from(format!("{PREFIX}{tag}>.{number:0DIGITS$}>"));
    references.all.borrow_mut().insert(number, Reference { name: name.clone(), value, finalizer });
    name
}

fn with(
    interp: &Interp,
    word: &Value,
    work: impl FnOnce(&mut Reference) -> Value,
) -> Result<Value> {
    let text = word.text();
    let text = name::tail(text.trim_ascii());
    let number = number_at(text).filter(|_| text.len() == PREFIX.len() + TAG_BYTES + DIGITS + 3);
    let number = number.ok_or_else(|| error!("expected reference but got \"{word}\""))?;
    let references = interp.state::<References>();
    let result = references.all.borrow_mut().get_mut(&number).map(work);
    result.ok_or_else(|| error!("invalid reference id \"{word}\""))
}

/// `info references`.
pub fn names(interp: &Interp) -> Value {
    interp
        .state::<References>()
        .all
        .borrow()
        .values()
        .map(|it| Value::from_text(&it.name.text()))
        .collect()
}
