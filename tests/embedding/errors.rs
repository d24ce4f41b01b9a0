//! What an error says of where it happened.

use crate::failure;
use rachis::{Error, Interp};

fn places(error: &Error) -> Vec<String> {
    let place = |it: &rachis::Frame| format!("{it} {}", it.procedure().unwrap_or("-"));
    error.frames().iter().map(place).collect()
}

#[test]
fn frames_have_the_files_and_lines_of_procs_and_passed_bodies() {
    let mut interp = Interp::new();
    let library = "\nproc each {list body} {\n  foreach x $list {\n    uplevel 1 $body\n  }\n}
        proc fail {} {\n  if 1 {\n    error oops\n  }\n}";
    let library = interp.compile("library.tcl", library);
    interp.run(&library).unwrap();
    let main = interp.compile("main.tcl", "namespace eval app {\n\n  each a fail\n}");
    assert_eq!(
        places(&interp.run(&main).unwrap_err()),
        [
            "library.tcl:9 fail",
            "(script):1 -",
            "library.tcl:4 each",
            "main.tcl:3 -",
            "main.tcl:1 -"
        ]
    );
}

#[test]
fn each_level_of_a_recursion_is_a_frame() {
    let error = Interp::new().eval("proc f n {\nif {$n} {f 0}\nerror x}; f 1").unwrap_err();
    assert_eq!(places(&error), ["(script):3 f", "(script):2 f", "(script):3 -"]);
}

#[test]
fn a_files_frames_count_lines_across_its_pieces() {
    let path = std::env::temp_dir().join(format!("rachis-frames-{}.tcl", std::process::id()));
    std::fs::write(&path, "set a 1\r\n".repeat(9999) + "error late").unwrap();
    let error = Interp::new().eval_file(&path).unwrap_err();
    std::fs::remove_file(&path).unwrap();
    assert_eq!(places(&error), [format!("{}:10000 -", path.display())]);
    let missing = Interp::new().eval_file(&path).unwrap_err();
    assert_eq!(missing.code()[..2], ["POSIX", "ENOENT"]);
}

#[test]
fn only_a_result_or_an_error_leaves_the_top_level() {
    let mut interp = Interp::new();
    assert_eq!(interp.eval("return done; error unreached").unwrap(), "done");
    assert_eq!(failure(&mut interp, "break"), "invoked \"break\" outside of a loop");
}

#[test]
fn an_error_can_cross_threads_and_be_boxed() {
    let error = std::thread::spawn(|| Interp::new().eval("error far").unwrap_err()).join().unwrap();
    let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(boxed.to_string(), "far");
}
