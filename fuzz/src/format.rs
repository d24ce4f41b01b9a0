//! A template, and a line for each argument. What `format` writes, `scan` reads back.

use crate::input::{fields, is_utf8, lines};
use crate::sandbox::{Sandbox, words};
use rachis_runtime::{Dialect, Result, Value};

pub fn check(data: &[u8]) -> Result<()> {
    let [template, rest] = fields(data);
    let (args, mut sandbox) = (lines(&rest), Sandbox::kept(Dialect::Tcl));
    for arg in args.iter().take(4) {
        round_trips(&mut sandbox, arg)?;
    }
    drop(sandbox.call(words!["scan", rest, template]));
    drop(sandbox.call(words!["scan", rest, template, "a", "b"]));
    let written = sandbox.call(&[words!["format", template], &args[..]].concat())?;
    sandbox.call(words!["scan", written, template]).map(drop)
}

fn round_trips(sandbox: &mut Sandbox, arg: &Value) -> Result<()> {
    let mut there_and_back = |write: &str, read: &str| -> Result<Value> {
        let text = sandbox.demand(words!["format", write, arg])?;
        Ok(sandbox.demand(words!["scan", text, read])?.list()?[0].clone())
    };
    if let Ok(integer) = arg.to_integer() {
        let integer = Value::from(integer);
        for template in ["%lld", "%llx", "%llo", "%llb"] {
            assert_eq!(there_and_back(template, template)?, integer, "{template}");
        }
    }
    if let Some(double) = arg.to_double().ok().filter(|double| double.is_finite()) {
        for template in ["%.17g", "%.16e"] {
            assert_eq!(there_and_back(template, "%f")?.to_double()?, double, "{template}");
        }
    }
    if is_utf8(&arg.text()) {
        let padded = sandbox.demand(words!["format", "%7.12s", arg])?;
        assert_eq!(padded, format!("{:>7.12}", arg.to_str()).as_str());
    }
    Ok(())
}
