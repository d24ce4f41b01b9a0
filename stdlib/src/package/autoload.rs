//! `unknown`, and loading commands on demand from `tclIndex` files.

use super::search::source_index;
use rachis_runtime::{Error, OrderedMap, Result, Value, error, glob, name};
use rachis_vm::{ANY, Builtin, Interp, Step};
use std::cell::RefCell;
use std::path::PathBuf;

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("auto_execok", "name", 1..=1, find_program).privileged(),
    Builtin::new("auto_import", "pattern", 1..=1, import),
    Builtin::new("auto_load", "cmd ?namespace?", 1..=2, |interp, args| {
        let namespace = args.get(1).unwrap_or(interp.current_namespace().full_name()).clone();
        load(interp, &args[0], &namespace).map(Value::from)
    }),
    Builtin::new("auto_load_index", "", 0..=0, |interp, _| read_indexes(interp).map(Value::from)),
    Builtin::new("auto_qualify", "cmd namespace", 2..=2, |_, args| {
        Ok(candidates(&args[0], &args[1]).into())
    }),
    Builtin::new("auto_reset", "", 0..=0, |interp, _| {
        interp.state::<Autoload>().indexed_path.take();
        interp.unset_var(&INDEX.into(), false).map(Value::from)
    }),
    Builtin::new("tclLog", "string", 1..=1, |interp, args| {
        // With nowhere to write, there is nowhere to say so either.
        interp.call(&["::puts".into(), "stderr".into(), args[0].clone()]).or(Ok(Value::EMPTY))
    }),
    Builtin::stepping("unknown", "cmdName ?arg ...?", 1..=ANY, unknown),
];

const INDEX: &str = "::auto_index";

#[derive(Default)]
struct Autoload {
    /// The `auto_path` whose index files have been read.
    indexed_path: RefCell<Option<Value>>,
    /// The commands being loaded now.
    pending: RefCell<OrderedMap<()>>,
}

/// The keys of `auto_index` under which a command could be, when called from `namespace`.
fn candidates(command: &Value, namespace: &Value) -> Vec<Value> {
    let text = command.text();
    let segments: Vec<&[u8]> = name::segments(&text).collect();
    let relative = Value::from_text(&segments.join(&b"::"[..]));
    let global = if segments.len() > 1 { format!("::{relative}").into() } else { relative.clone() };
    if name::is_absolute(&text) || *namespace == "::" {
        vec![global]
    } else {
        vec![format!("{namespace}::{relative}").into(), global]
    }
}

/// Reads each `tclIndex` along `auto_path`, unless that has not changed. Returns whether it had.
fn read_indexes(interp: &mut Interp) -> Result<bool> {
    let Some(path) =
        interp.try_get_var(&"::auto_path".into()).filter(|_| !interp.realm().is_safe())
    else {
        return Ok(false);
    };
    if interp.state::<Autoload>().indexed_path.replace(Some(path.clone())).as_ref() == Some(&path) {
        return Ok(false);
    }
    let library = interp.try_get_var(&"::tcl_library".into());
    // The commands of Tcl's own library are built in, or depend on tclsh's insides.
    for folder in path.list()?.iter().rev().filter(|&folder| Some(folder) != library.as_ref()) {
        let folder = PathBuf::from(&*folder.to_str());
        let index = folder.join("tclIndex");
        if index.is_file() {
            source_index(interp, &folder, &index)?;
        }
    }
    Ok(true)
}

fn load(interp: &mut Interp, command: &Value, namespace: &Value) -> Result<bool> {
    let mut names = candidates(command, namespace);
    names.push(command.clone());
    for is_retry in [false, true] {
        if is_retry && !read_indexes(interp)? {
            break;
        }
        for name in &names {
            let script =
                interp.find_array(&INDEX.into())?.and_then(|index| index.array()?.get(name));
            if let Some(script) = script {
                interp.eval_global(&script)?;
                if interp.find_command_from(&interp.global_namespace(), name).is_some() {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// Loads the indexed commands that `namespace import` is about to look for.
fn import(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    if !name::is_qualified(&args[0].text()) {
        return Ok(Value::EMPTY);
    }
    read_indexes(interp)?;
    let Some(index) = interp.find_array(&INDEX.into())? else { return Ok(Value::EMPTY) };
    for pattern in candidates(&args[0], interp.current_namespace().full_name()) {
        let pattern = pattern.text();
        let is_meant = |key: &[u8]| {
            glob::matches(&pattern, key, false)
                && name::qualifiers(key) == name::qualifiers(&pattern)
        };
        let entries: Vec<_> = index
            .array()
            .iter()
            .flat_map(|it| it.iter())
            .filter(|it| is_meant(&it.0.text()))
            .map(|it| (it.0.clone(), it.1))
            .collect();
        for (name, script) in entries {
            if interp.find_command(&name).is_none() {
                interp.eval_global(&script)?;
            }
        }
    }
    Ok(Value::EMPTY)
}

fn unknown(interp: &mut Interp, args: &[Value]) -> Result<Step> {
    let (name, state) = (&args[0], interp.state::<Autoload>());
    if interp.var_exists(&"::auto_noload".into()) {
        return Err(Interp::invalid_command(name));
    }
    if state.pending.borrow_mut().insert(name, ()).is_some() {
        return Err(error!("self-referential recursion in \"unknown\" for command \"{name}\""));
    }
    let loaded = load(interp, name, &interp.current_namespace().full_name().clone());
    state.pending.borrow_mut().remove(name);
    let loaded = loaded.map_err(|error| error.with_note(format_args!("autoloading \"{name}\"")))?;
    match interp.find_command(name).filter(|_| loaded) {
        Some(command) => {
            interp.push_command(&command, &mut args.to_vec()).map_err(Error::seal_usage)
        }
        None => Err(Interp::invalid_command(name)),
    }
}

/// `auto_execok`: the words that run a program found along `PATH`.
fn find_program(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let name = args[0].to_str();
    let search = interp.try_get_var(&"::env(PATH)".into()).unwrap_or_default().to_string();
    let folders = search.split(':').map(|folder| if folder.is_empty() { "." } else { folder });
    let paths: Vec<PathBuf> = match name.contains('/') {
        true => vec![PathBuf::from(&*name)],
        false => folders.map(|folder| PathBuf::from(folder).join(&*name)).collect(),
    };
    let runs = |path: &&PathBuf| {
        !path.is_dir() && rustix::fs::access(*path, rustix::fs::Access::EXEC_OK).is_ok()
    };
    Ok(paths
        .iter()
        .find(runs)
        .map(|path| path.to_string_lossy().into_owned())
        .into_iter()
        .collect())
}
