//! Runs the script cases in `tests/cases` on `rachis`, and on `tclsh` to show that they are Tcl's.
//! Those in `tests/jim` run on `rachis --jim` and on `jimsh`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

fn case_files(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    // `CASES=list cargo test --test cases` runs only the files whose names start so.
    let wanted = env::var("CASES").unwrap_or_default();
    let is_wanted = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.ends_with(".tcl") && name.starts_with(&wanted)
    };
    paths.filter(is_wanted).collect()
}

/// What went wrong, if anything.
fn run(shell: &[&str], kind: &str, file: &Path) -> Option<String> {
    let name = file.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap().with_extension("");
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(kind).join(name);
    if scratch.exists() {
        fs::remove_dir_all(&scratch).unwrap();
    }
    fs::create_dir_all(&scratch).unwrap();
    let output = Command::new(shell[0])
        .args(&shell[1..])
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/harness.tcl"))
        .args([file.as_os_str(), kind.as_ref()])
        .current_dir(&scratch)
        .envs([("LANG", "C.UTF-8"), ("LC_ALL", "C.UTF-8"), ("TZ", "UTC")])
        .env("HOME", &scratch)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let passed = output.status.success() && printed.trim_end().ends_with(" 0 bad");
    let complaints = String::from_utf8_lossy(&output.stderr);
    (!passed).then(|| format!("{} ({}):\n{printed}{complaints}", file.display(), output.status))
}

fn run_all(shell: &[&str], kind: &str, folder: &str) {
    let files = case_files(folder);
    assert!(!files.is_empty() || env::var_os("CASES").is_some());
    let failures: Vec<String> = files.iter().filter_map(|file| run(shell, kind, file)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn rachis_passes_every_case() {
    run_all(&[env!("CARGO_BIN_EXE_rachis")], "rachis", "cases");
}

#[test]
fn tclsh_agrees_with_every_case() {
    if Command::new("tclsh").stdin(Stdio::null()).output().is_err() {
        return eprintln!("skipped: there is no tclsh to compare with");
    }
    run_all(&["tclsh"], "tclsh", "cases");
}

#[test]
fn rachis_passes_every_jim_case() {
    run_all(&[env!("CARGO_BIN_EXE_rachis"), "--jim"], "rachis", "jim");
}

#[test]
fn jimsh_agrees_with_every_jim_case() {
    if Command::new("jimsh").arg("--version").output().is_err() {
        return eprintln!("skipped: there is no jimsh to compare with");
    }
    run_all(&["jimsh"], "jimsh", "jim");
}
