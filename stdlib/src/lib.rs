//! Tcl's commands, a module to a family. Each reads its arguments, and calls the runtime or the VM.
//!
//! This crate is an inner part of `rachis`, and its API may change in any release.
#![doc(hidden)]

mod array;
mod binary;
pub mod catalog;
pub mod channel;
pub mod child;
mod clock;
mod dict;
pub mod event;
mod format;
pub mod jim;
mod language;
mod list;
mod oo;
mod package;
mod prefix;
mod regexp;
mod string;
pub mod system;

use rachis_runtime::{Dialect, Result, Value, glob};
use rachis_vm::{Builtin, Interp};

/// Each table of commands, and the namespace that it goes in.
const TABLES: &[(&str, &[Builtin])] = &[
    ("::", binary::COMMANDS),
    ("::", format::COMMANDS),
    ("::", clock::COMMANDS),
    ("::", language::control::COMMANDS),
    ("::", language::namespace::COMMANDS),
    ("::", language::procedure::COMMANDS),
    ("::", language::variable::COMMANDS),
    ("::", list::COMMANDS),
    ("::", array::COMMANDS),
    ("::", child::COMMANDS),
    ("::", dict::COMMANDS),
    ("::", language::info::COMMANDS),
    ("::", &[language::timing::TIMERATE]),
    ("::", language::trace::COMMANDS),
    ("::tcl::unsupported", language::unsupported::COMMANDS),
    ("::tcl::mathop", language::operator::OPERATORS),
    ("::", regexp::COMMANDS),
    ("::", string::COMMANDS),
    ("::tcl", prefix::COMMANDS),
    ("::tcl::mathfunc", language::math::FUNCTIONS),
];

/// Every table of commands, and the namespace that it goes in.
pub fn tables() -> impl Iterator<Item = &'static (&'static str, &'static [Builtin])> {
    [TABLES, channel::TABLES, event::TABLES, oo::TABLES, package::TABLES, system::TABLES]
        .into_iter()
        .flatten()
}

/// Gives the current realm every command, and the variables that Tcl starts with.
pub fn install(interp: &mut Interp) -> Result<()> {
    for (namespace, table) in tables() {
        interp.install(namespace, table)?;
    }
    for path in ["::tcl::mathfunc", "::tcl::mathop"] {
        let namespace = interp.ensure_namespace(path.as_bytes())?;
        interp.set_export_patterns(&namespace, vec!["*".into()]);
    }
    language::variable::initialize(interp)?;
    oo::initialize(interp)?;
    package::initialize(interp)?;
    system::initialize(interp)?;
    Ok(())
}

/// Gives a new machine the commands of a dialect. If `safe`, neither it nor any child can reach
/// files, processes, the network or the environment.
pub fn install_root(interp: &mut Interp, dialect: Dialect, safe: bool) -> Result<()> {
    use system::Resource::{Environment, Files, Network, Processes};
    match (dialect, safe) {
        (Dialect::Tcl, false) => return install(interp),
        (Dialect::Jim, false) => return jim::install(interp),
        (Dialect::Tcl, true) => child::install_safe(interp)?,
        (Dialect::Jim, true) => jim::install_safe(interp)?,
    }
    [Files, Processes, Network, Environment].into_iter().try_for_each(|it| system::deny(interp, it))
}

/// The version of Tcl whose behaviour is followed.
pub const TCL_PATCH_LEVEL: &str = "8.6.13";
pub const TCL_VERSION: &str = "8.6";

/// Those of the `count` names that match the glob pattern, if a command was given one.
fn matching<'a>(
    names: impl Iterator<Item = &'a Value>,
    count: usize,
    pattern: Option<&Value>,
) -> Vec<Value> {
    let Some(pattern) = pattern.map(Value::text) else {
        let mut all = Vec::with_capacity(count);
        names.for_each(|name| all.push(name.clone()));
        return all;
    };
    names.filter(|name| glob::matches(&pattern, &name.text(), false)).cloned().collect()
}

/// Whether `name` matches the glob pattern, if a command was given one.
fn matches_optional(pattern: Option<&Value>, name: &Value) -> bool {
    pattern.is_none_or(|pattern| glob::matches(&pattern.text(), &name.text(), false))
}
