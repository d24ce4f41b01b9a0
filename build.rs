//! Links the optimised shell so that it starts sooner and keeps less of its code in memory. Most of
//! start-up is the system mapping pages, so the fewer that are touched the better.

use std::env::var;
use std::path::Path;
use std::process::{Command, Stdio};

/// What a short script runs, as listed by `benches/startup-functions`. A stale name does no harm.
const FUNCTIONS: &str = include_str!("src/shell/startup-functions.txt");

/// Takes the unwinder from its archive, which leaves one shared library fewer to load.
const STATIC_UNWINDER: &str = "-Wl,--whole-archive,-l:libgcc_eh.a,--no-whole-archive";

/// Makes the table of relocations a few percent of its size. Only newer C libraries can read it.
const PACKED_RELOCATIONS: &str = "-Wl,-z,pack-relative-relocs";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let is_shell = var("CARGO_FEATURE_SHELL").is_ok();
    let is_native = var("TARGET")? == var("HOST")? && cfg!(target_os = "linux");
    if !is_shell || !is_native || var("OPT_LEVEL")? == "0" {
        return Ok(());
    }
    let folder = var("OUT_DIR")?;
    let (script, probe) = (format!("{folder}/startup.ld"), Path::new(&folder).join("probe.rs"));
    std::fs::write(&script, linker_script())?;
    std::fs::write(&probe, "fn main() {}")?;
    for argument in [&format!("-T{script}"), STATIC_UNWINDER, PACKED_RELOCATIONS] {
        if works(&probe, argument) == Some(true) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

/// Puts those functions side by side.
fn linker_script() -> String {
    let pattern = |name| format!("*(.text.{name} .text.unlikely.{name})\n");
    let patterns: String = FUNCTIONS.lines().map(pattern).collect();
    format!("SECTIONS {{ .text.startup : {{\n{patterns}}} }} INSERT BEFORE .text;\n")
}

/// Whether a program links with `argument` and then runs. Not every linker or C library allows it.
fn works(source: &Path, argument: &str) -> Option<bool> {
    let (flags, program) = (var("CARGO_ENCODED_RUSTFLAGS").ok()?, source.with_extension(""));
    let succeeds =
        |command: &mut Command| command.stderr(Stdio::null()).status().is_ok_and(|it| it.success());
    let mut rustc = Command::new(var("RUSTC").ok()?);
    rustc
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args([&format!("-Clink-arg={argument}"), "-o"])
        .args([&program, source]);
    Some(succeeds(&mut rustc) && succeeds(&mut Command::new(program)))
}
