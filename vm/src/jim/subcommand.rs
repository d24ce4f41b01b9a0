//! What Jim's commands say to a first argument that names no subcommand.

use crate::Builtin;
use rachis_runtime::choice::Mismatch;
use rachis_runtime::{Error, Result, Value, error};

#[cold]
pub fn missing(command: &Value) -> Error {
    error!(
        "wrong # args: should be \"{command} command ...\"\nUse \"{command} -help ?command?\" for help"
    )
}

/// Answers `-commands` and `-help`, and fails for anything else. `args` is not empty.
#[cold]
pub fn unknown(command: &Value, table: &[Builtin], args: &[Value]) -> Result<Value> {
    let mut names: Vec<&str> = table.iter().map(|row| row.name).collect();
    names.sort_unstable();
    let choose = |word: &Value| Builtin::choose(table, &word.text());
    if args[0] == "-commands" {
        Ok(names.into_iter().collect())
    } else if args[0] == "-help" {
        Ok(match args.get(1).map(choose) {
            Some(Ok(row)) => {
                format!("Usage: {command} {} {}", row.name, row.usage).trim_end().into()
            }
            _ => format!(
                "Usage: \"{command} command ... \", where command is one of: {}",
                names.join(", ")
            )
            .into(),
        })
    } else {
        let why = if matches!(choose(&args[0]), Err(Mismatch::Unknown)) {
            "unknown"
        } else {
            "ambiguous"
        };
        Err(error!("{command}, {why} command \"{}\": should be {}", args[0], names.join(", ")))
    }
}
