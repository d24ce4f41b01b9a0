//! Keeps `docs/commands.md` the same as the tables of builtins.

use rachis_runtime::Dialect;
use rachis_stdlib::catalog::{self, Entry};

const HEAD: &str = "\
# Command reference

Each builtin and how to call it, from the tables that check the arguments. `help COMMAND` shows the
same at the prompt. For what a command does, see Tcl's manual (`man 3tcl lsort`) or Jim's. Commands
that are written in Tcl, such as `parray`, are in [compatibility.md](compatibility.md) and
[jim.md](jim.md).

This page is generated: `UPDATE=1 cargo test --test reference`.
";

fn section(title: &str, dialect: Dialect) -> String {
    let is_internal = |entry: &Entry| {
        let is_capital = entry.builtin.name.starts_with(|it: char| it.is_ascii_uppercase());
        is_capital
            || entry.path.starts_with("oo::Helpers")
            || entry.path.starts_with("tcl::tm::path::")
    };
    let commands = catalog::commands(dialect).into_iter().filter(|entry| !is_internal(entry));
    let lines: Vec<String> = commands.flat_map(|entry| entry.help()).collect();
    format!("\n## {title}\n\n```\n{}\n```\n", lines.join("\n"))
}

#[test]
fn the_command_reference_is_current() {
    let page = [HEAD, &section("Tcl", Dialect::Tcl), &section("Jim", Dialect::Jim)].concat();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == page;
    assert!(is_current, "run `UPDATE=1 cargo test --test reference`");
}
