//! Each script in `examples/cookbook`, on its sample input.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

fn has_tcllib() -> bool {
    let mut probe = Command::new(env!("CARGO_BIN_EXE_rachis"));
    probe.args(["-e", "package require uri::urn"]).stderr(Stdio::null()).status().unwrap().success()
}

#[test]
fn every_recipe_prints_what_it_should_and_is_in_the_index() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (folder, index) = (root.join("examples/cookbook"), include_str!("../docs/cookbook.md"));
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = paths.filter(|path| path.extension().unwrap() == "tcl").collect();
    assert_eq!(scripts.len(), index.matches("](../examples/cookbook/").count());
    for script in scripts {
        let name = script.file_name().unwrap().to_str().unwrap();
        assert!(
            index.contains(&format!("(../examples/cookbook/{name})")),
            "{name} is not in the index"
        );
        if name.contains("tcllib") && !has_tcllib() {
            eprintln!("skipped {name}: tcllib is not installed");
            continue;
        }
        let args = fs::read_to_string(script.with_extension("args")).unwrap_or_default();
        let output = Command::new(env!("CARGO_BIN_EXE_rachis"))
            .current_dir(&folder)
            .args(name.starts_with("jim-").then_some("--jim"))
            .arg(name)
            .args(args.split_whitespace())
            .stdin(File::open(script.with_extension("in")).map_or(Stdio::null(), Stdio::from))
            .output()
            .unwrap();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        let expected = fs::read_to_string(script.with_extension("out")).unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected, "{name}");
    }
}
