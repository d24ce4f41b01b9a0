//! Lists and dicts survive being written and read, and are edited as a plain vector is, without
//! changing a copy that is held elsewhere.

use crate::input::{lines, respelled};
use crate::sandbox::{Sandbox, words};
use rachis_runtime::{Dialect, Result, Value, list_of};

pub fn check(data: &[u8]) -> Result<()> {
    let (text, mut sandbox) = (Value::from_text(data), Sandbox::kept(Dialect::Tcl));
    let items = lines(&text);
    round_trip(&mut sandbox, &items)?;
    round_trip(&mut sandbox, &[text.clone(), list_of![text.clone(), items.clone()]])?;
    let edits = &items[..items.len().min(64)];
    edit_list(&mut sandbox, edits)?;
    edit_dict(&mut sandbox, edits)?;

    let parsed = text.list();
    assert_eq!(sandbox.demand(words!["string", "is", "list", text])?.to_bool()?, parsed.is_ok());
    let parsed = parsed?;
    assert_eq!(respelled(&text).dict().is_ok(), parsed.len() % 2 == 0);
    round_trip(&mut sandbox, &parsed)
}

/// The string of a list reads back as its elements, whether as a list or as a command.
fn round_trip(sandbox: &mut Sandbox, items: &[Value]) -> Result<()> {
    let text = respelled(&Value::from(items.to_vec()));
    assert_eq!(text.list().expect("a list's string is a list")[..], *items);
    let script = Value::from_text(&[b"list ", &*text.text()].concat());
    assert_eq!(sandbox.demand(words!["eval", script])?.list()?[..], *items);
    Ok(())
}

/// The first byte of an item picks an edit, and the last a position or a key.
fn choices(item: &Value) -> (u8, usize) {
    let text = item.text();
    (text.first().copied().unwrap_or(0), text.last().copied().unwrap_or(0).into())
}

fn edit_list(sandbox: &mut Sandbox, items: &[Value]) -> Result<()> {
    let (mut model, mut held) = (Vec::new(), (Value::EMPTY, Vec::new()));
    sandbox.demand(words!["set", "l", ""])?;
    for item in items {
        let (edit, position) = choices(item);
        let at = position % model.len().max(1);
        let list = match if model.is_empty() { 0 } else { edit % 6 } {
            0..=2 => {
                model.push(item.clone());
                sandbox.demand(words!["lappend", "l", item])?
            }
            3 => {
                model[at] = item.clone();
                sandbox.demand(words!["lset", "l", at, item])?
            }
            4 => {
                model.splice(at..=at, [item.clone(), item.clone()]);
                sandbox.demand(words!["ledit", "l", at, at, item, item])?
            }
            _ => {
                assert_eq!(sandbox.demand(words!["lpop", "l", at])?, model.remove(at));
                sandbox.demand(words!["set", "l"])?
            }
        };
        assert_eq!(respelled(&list).list()?[..], model);
        assert_eq!(held.0.list()?[..], held.1);
        if edit & 8 != 0 {
            held = (list, model.clone());
        }
    }
    Ok(())
}

fn edit_dict(sandbox: &mut Sandbox, items: &[Value]) -> Result<()> {
    let (mut model, mut held) = (Vec::<[Value; 2]>::new(), (Value::EMPTY, Vec::new()));
    sandbox.demand(words!["set", "d", ""])?;
    for item in items {
        let (edit, position) = choices(item);
        let key = &items[position % items.len()];
        let dict = if edit % 3 == 0 {
            model.retain(|entry| entry[0] != *key);
            sandbox.demand(words!["dict", "unset", "d", key])?
        } else {
            match model.iter_mut().find(|entry| entry[0] == *key) {
                Some(entry) => entry[1] = item.clone(),
                None => model.push([key.clone(), item.clone()]),
            }
            sandbox.demand(words!["dict", "set", "d", key, item])?
        };
        assert_eq!(respelled(&dict).list()?[..], *model.as_flattened());
        assert_eq!(held.0.list()?[..], *held.1.as_flattened());
        if edit & 8 != 0 {
            held = (dict, model.clone());
        }
    }
    Ok(())
}
