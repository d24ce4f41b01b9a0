//! The list commands.

use rachis_runtime::{Result, Value, list};
use rachis_vm::{ANY, Builtin, Edit, Inline, Interp};

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("concat", "?arg ...?", 0..=ANY, |_, args| list::concat(args)),
    Builtin::new("lappend", "varName ?value ...?", 1..=ANY, |interp, args| {
        interp.edit_var(&args[0], Edit::ListAppend, &args[1..])
    })
    .inline(Inline::Lappend),
    Builtin::owning("lassign", "list ?varName ...?", 1..=ANY, lassign).inline(Inline::Lassign),
    Builtin::new("lindex", "list ?index ...?", 1..=ANY, |_, args| {
        list::index(&args[0], &args[1..])
    })
    .inline(Inline::Lindex),
    Builtin::owning("linsert", "list index ?element ...?", 2..=ANY, |_, args| {
        changed(args, |items, args| list::insert(items, &args[0], &args[1..]))
    })
    .inline(Inline::Linsert),
    Builtin::new("list", "?arg ...?", 0..=ANY, |_, args| Ok(args.into())).inline(Inline::List),
    Builtin::new("llength", "list", 1..=1, |_, args| list::length(&args[0]).map(Value::from))
        .inline(Inline::Llength),
    Builtin::owning("lrange", "list first last", 3..=3, |_, args| {
        changed(args, |items, args| list::range(items, &args[0], &args[1]))
    })
    .inline(Inline::Lrange),
    Builtin::owning("lreplace", "list first last ?element ...?", 3..=ANY, |_, args| {
        changed(args, |items, args| list::replace(items, &args[0], &args[1], &args[2..]))
    })
    .inline(Inline::Lreplace),
    Builtin::new("lset", "listVar ?index? ?index ...? value", 2..=ANY, |interp, args| {
        interp.edit_var(&args[0], Edit::ListSet, &args[1..])
    })
    .inline(Inline::Lset),
];

/// The first argument after a change that is given the others. It is copied only if it is shared.
pub fn changed(
    args: &mut [Value],
    change: impl FnOnce(&mut Value, &[Value]) -> Result<()>,
) -> Result<Value> {
    let mut value = args[0].take();
    change(&mut value, &args[1..])?;
    Ok(value)
}

fn lassign(interp: &mut Interp, args: &mut [Value]) -> Result<Value> {
    changed(args, |items, names| {
        let elements = items.list()?;
        for (position, name) in names.iter().enumerate() {
            interp.set_var(name, elements.get(position).cloned().unwrap_or_default())?;
        }
        let length = elements.len();
        list::keep(items, names.len().min(length)..length)
    })
}
