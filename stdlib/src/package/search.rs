//! Looking for packages on disk: `pkgIndex.tcl` files along `auto_path`, and `.tm` modules.

use super::registry::{self, Request};
use super::version::Version;
use rachis_runtime::{Error, OrderedMap, Result, Value, error, list_of};
use rachis_vm::{ANY, Builtin, Interp, Scope};
use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub const MODULE_COMMANDS: &[Builtin] = &[
    Builtin::ensemble("path", MODULE_PATH),
    Builtin::new("roots", "paths", 1..=1, |interp, args| {
        args[0]
            .list()?
            .iter()
            .flat_map(|root| below_root(&root.to_str()))
            .try_for_each(|path| add_path(interp, path.into()))
            .map(Value::from)
    }),
    Builtin::new("UnknownHandler", "original name ?arg ...?", 2..=ANY, find_module),
];

const MODULE_PATH: &[Builtin] = &[
    Builtin::new("add", "?arg ...?", 0..=ANY, |interp, args| {
        args.iter().try_for_each(|path| add_path(interp, path.clone())).map(Value::from)
    }),
    Builtin::new("list", "", 0..=0, |interp, _| Ok(module_path(interp).into())),
    Builtin::new("remove", "?arg ...?", 0..=ANY, |interp, args| {
        let kept = module_path(interp).into_iter().filter(|path| !args.contains(path)).collect();
        interp.state::<ModulePath>().0.replace(Some(kept));
        Ok(Value::EMPTY)
    }),
];

/// Where Tcl's own library is, on the systems that have one.
const LIBRARIES: &[&str] =
    &["/usr/share/tcltk/tcl8.6", "/usr/share/tcl8.6", "/usr/lib/tcl8.6", "/usr/local/lib/tcl8.6"];

/// Where systems install packages.
const PACKAGE_FOLDERS: &[&str] = &[
    "/usr/local/lib/tcltk",
    "/usr/local/share/tcltk",
    "/usr/lib/tcltk",
    "/usr/share/tcltk",
    "/usr/local/lib",
    "/usr/lib",
];

fn library() -> String {
    let installed = || {
        LIBRARIES.iter().find(|path| Path::new(path).is_dir()).unwrap_or(&LIBRARIES[0]).to_string()
    };
    std::env::var("TCL_LIBRARY").unwrap_or_else(|_| installed())
}

/// Sets `auto_path`, `tcl_library` and `tcl_pkgPath`.
pub fn initialize(interp: &mut Interp) -> Result<()> {
    if interp.realm().is_safe() {
        return Ok(());
    }
    let (library, chosen) =
        (Value::from(library()), Value::from(std::env::var("TCLLIBPATH").unwrap_or_default()));
    let folders: Vec<Value> = PACKAGE_FOLDERS.iter().map(|&folder| folder.into()).collect();
    let path = chosen.list().unwrap_or_default().iter().chain([&library]).chain(&folders).collect();
    interp.set_var(&"auto_path".into(), path)?;
    interp.set_var(&"tcl_pkgPath".into(), folders.into())?;
    interp.set_var(&"tcl_library".into(), library).map(drop)
}

/// `None` until it is first needed.
#[derive(Default)]
struct ModulePath(RefCell<Option<Vec<Value>>>);

/// The folders for modules under `root`, from the least preferred.
fn below_root(root: &str) -> Vec<String> {
    (0..=6)
        .rev()
        .map(|minor| format!("{root}/tcl8/8.{minor}"))
        .chain([format!("{root}/tcl8/site-tcl")])
        .collect()
}

fn module_path(interp: &Interp) -> Vec<Value> {
    let defaults = || {
        let library = library();
        let mut paths = vec![format!("{library}/tcl8")];
        let beside = Path::new(&library).parent().unwrap_or(Path::new("/")).to_string_lossy();
        paths.extend([&beside, "/usr/lib/tcltk"].iter().flat_map(|root| below_root(root)));
        for variable in (0..=6)
            .rev()
            .flat_map(|minor| [format!("TCL8.{minor}_TM_PATH"), format!("TCL8_{minor}_TM_PATH")])
        {
            paths.extend(
                std::env::var(variable).iter().flat_map(|list| list.split(':')).map(String::from),
            );
        }
        paths.into_iter().rev().map(Value::from).collect()
    };
    let state = interp.state::<ModulePath>();
    state
        .0
        .borrow_mut()
        .get_or_insert_with(|| if interp.realm().is_safe() { Vec::new() } else { defaults() })
        .clone()
}

fn add_path(interp: &Interp, new: Value) -> Result<()> {
    let mut paths = module_path(interp);
    if paths.contains(&new) {
        return Ok(());
    }
    let is_inside = |inner: &Value, outer: &Value| inner.to_str().starts_with(&format!("{outer}/"));
    if let Some(inner) = paths.iter().find(|old| is_inside(old, &new)) {
        return Err(error!("{new} is ancestor of existing module path {inner}."));
    } else if let Some(outer) = paths.iter().find(|old| is_inside(&new, old)) {
        return Err(error!("{new} is subdirectory of existing module path {outer}."));
    }
    paths.insert(0, new);
    interp.state::<ModulePath>().0.replace(Some(paths));
    Ok(())
}

/// What is in a folder, in order. A safe interpreter sees nothing.
fn entries(interp: &Interp, folder: &Path) -> Vec<std::fs::DirEntry> {
    let listing = (!interp.realm().is_safe()).then(|| std::fs::read_dir(folder).ok()).flatten();
    let mut entries: Vec<_> = listing.into_iter().flatten().flatten().collect();
    entries.sort_by_cached_key(std::fs::DirEntry::file_name);
    entries
}

fn to_value(path: &Path) -> Value {
    Value::from_text(path.as_os_str().as_encoded_bytes())
}

/// Offers the modules that could satisfy a request, and passes it on if none does.
fn find_module(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let request = Request::parse(&args[1..])?;
    let relative = PathBuf::from(request.name.to_str().replace("::", "/"));
    let stem = format!("{}-", relative.file_name().unwrap_or_default().to_string_lossy());
    for root in module_path(interp) {
        for entry in entries(
            interp,
            &Path::new(&*root.to_str()).join(relative.parent().unwrap_or(Path::new(""))),
        ) {
            let file_name = entry.file_name().to_string_lossy().into_owned();
            let version = file_name
                .strip_prefix(&stem)
                .and_then(|rest| rest.strip_suffix(".tm"))
                .map(Value::from);
            let Some(version) = version.filter(|version| Version::parse(version).is_ok()) else {
                continue;
            };
            if registry::if_needed(interp, &[request.name.clone(), version.clone()])?.is_empty() {
                let provide = list_of!["package", "provide", &request.name, &version];
                let script = format!(
                    "{provide};{}",
                    list_of!["source", "-encoding", "utf-8", to_value(&entry.path())]
                );
                registry::if_needed(interp, &[request.name.clone(), version, script.into()])?;
            }
        }
    }
    if request.is_offered(interp) || args[0].is_empty() {
        return Ok(Value::EMPTY);
    }
    interp.eval_prefix(&args[0], args[1..].into())
}

/// `tclPkgUnknown`: reads the index files in each folder of `auto_path`, and in its subfolders.
/// Earlier folders are read later, so that they win. An index may add folders.
pub fn read_indexes(interp: &mut Interp, _: &[Value]) -> Result<Value> {
    let (mut folders_seen, mut indexes_seen) = (OrderedMap::new(), OrderedMap::new());
    loop {
        let path = interp.try_get_var(&"::auto_path".into()).unwrap_or_default();
        let Some(folder) =
            path.list()?.iter().rfind(|folder| !folders_seen.contains(folder)).cloned()
        else {
            return Ok(Value::EMPTY);
        };
        folders_seen.insert(&folder, ());
        let folder = PathBuf::from(&*folder.to_str());
        let inside = entries(interp, &folder)
            .into_iter()
            .filter(|entry| !entry.file_type().is_ok_and(|kind| kind.is_file()));
        for place in inside.map(|entry| entry.path()).chain([folder]) {
            let index = place.join("pkgIndex.tcl");
            if !interp.realm().is_safe()
                && index.is_file()
                && indexes_seen.insert(&to_value(&index), ()).is_none()
            {
                source_index(interp, &place, &index)?;
            }
        }
    }
}

/// Runs an index file with `dir` set. A faulty one is reported, and does not stop the search.
pub(super) fn source_index(interp: &mut Interp, folder: &Path, index: &Path) -> Result<()> {
    const LAMBDA: &str = "{dir file} {global auto_index auto_path env; source $file}";
    let words = ["::apply".into(), LAMBDA.into(), to_value(folder), to_value(index)];
    match interp.in_scope(Scope::GLOBAL, |interp| interp.call(&words)) {
        Err(error) if error.fatal.is_some() => Err(error),
        Err(error) if !error.error_code().to_str().starts_with("POSIX EACCES") => {
            let message = format!("error reading package index file {}: {error}", index.display());
            interp.call(&["::tclLog".into(), message.into()]).map(drop).map_err(Error::seal_usage)
        }
        _ => Ok(()),
    }
}
