//! The `encoding` ensemble, and the system encoding that new channels and file names use.

use super::{environment, unix};
use rachis_runtime::encoding::Encoding;
use rachis_runtime::{Result, Value, error};
use rachis_vm::{Builtin, Interp};
use std::cell::{Cell, RefCell};
use std::ffi::{OsStr, OsString};

pub const ENCODING: Builtin = Builtin::ensemble(
    "encoding",
    &[
        Builtin::new("convertfrom", "?encoding? data", 1..=2, convert_from),
        Builtin::new("convertto", "?encoding? data", 1..=2, convert_to),
        Builtin::new("dirs", "?dirList?", 0..=1, directories).privileged(),
        Builtin::new("names", "", 0..=0, names),
        Builtin::new("system", "?encoding?", 0..=1, system).privileged(),
    ],
)
.privileged();

#[derive(Default)]
struct Settings {
    system: Cell<Option<Encoding>>,
    /// Kept for scripts that save and restore it. Every encoding is built in.
    directories: RefCell<Value>,
}

/// The system encoding.
pub fn encoding(interp: &mut Interp) -> Encoding {
    let settings = interp.shared::<Settings>();
    let encoding = settings.system.get().unwrap_or_else(|| {
        let setting = |name| {
            environment::get_native(interp, OsStr::new(name)).filter(|value| !value.is_empty())
        };
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(setting);
        Encoding::of_locale(&locale.unwrap_or_default().to_string_lossy())
    });
    settings.system.set(Some(encoding));
    encoding
}

/// A name or an argument, as the system wants it. Jim's strings are bytes already.
pub fn to_native(interp: &mut Interp, text: &[u8]) -> Result<OsString> {
    if interp.realm().dialect().is_jim() {
        return Ok(unix::os_string(text.to_vec()));
    }
    encoding(interp).encode(text).map(unix::os_string)
}

pub fn from_native(interp: &mut Interp, text: impl AsRef<OsStr>) -> Result<Value> {
    if interp.realm().dialect().is_jim() {
        return Ok(Value::from_text(text.as_ref().as_encoded_bytes()));
    }
    encoding(interp).decode_value(text.as_ref().as_encoded_bytes())
}

/// The encoding and the data in `?encoding? data`.
fn operands<'a>(interp: &mut Interp, args: &'a [Value]) -> Result<(Encoding, &'a Value)> {
    match args {
        [name, data] => Ok((Encoding::get(name)?, data)),
        _ => Ok((encoding(interp), &args[0])),
    }
}

fn convert_from(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let (encoding, data) = operands(interp, args)?;
    encoding.decode_value(&data.bytes())
}

fn convert_to(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let (encoding, data) = operands(interp, args)?;
    encoding.encode(&data.text()).map(Value::from_bytes)
}

fn directories(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let settings = interp.shared::<Settings>();
    if let [list] = args {
        let invalid = |_| {
            error!("expected directory list but got \"{list}\"")
                .with_code("TCL OPERATION ENCODING BADPATH")
        };
        list.list().map_err(invalid)?;
        settings.directories.replace(list.clone());
    }
    Ok(settings.directories.borrow().clone())
}

fn names(_: &mut Interp, _: &[Value]) -> Result<Value> {
    Ok(Encoding::names().collect())
}

fn system(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let [name] = args else { return Ok(encoding(interp).name().into()) };
    let chosen = if name.is_empty() { Encoding::LATIN1 } else { Encoding::get(name)? };
    interp.shared::<Settings>().system.set(Some(chosen));
    Ok(Value::EMPTY)
}
