//! The `rachis` binary, run as a user would run it.

mod check;
mod running;
mod terminal;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

fn rachis(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rachis"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run(mut command: Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn script(name: &str, text: &str) -> String {
    std::fs::write(scratch(name), text).unwrap();
    scratch(name).to_str().unwrap().to_owned()
}
