//! Running scripts, and the options that limit and profile them.

use crate::{rachis, run, scratch, script};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

#[test]
fn a_file_gets_its_arguments_and_environment() {
    let path = script("arguments.tcl", "puts [list [file tail $argv0] $argc $argv $env(GREETING)]");
    let mut command = rachis(&[&path, "-e", "b c"]);
    command.env("GREETING", "hello");
    assert_eq!(run(command, "").out, "arguments.tcl 2 {-e {b c}} hello\n");
}

#[test]
fn a_script_can_be_an_argument() {
    assert_eq!(run(rachis(&["-e", "puts [expr {6 * [lindex $argv 0]}]", "7"]), "").out, "42\n");
}

#[test]
fn a_script_on_standard_input_can_read_the_lines_after_it() {
    let ran = run(rachis(&[]), "proc p {} {\n  gets stdin\n}\nputs [p]\ndata\nputs end");
    assert_eq!((ran.status, &*ran.out), (Some(0), "data\nend\n"));
}

#[test]
fn an_error_on_standard_input_is_traced_and_fails_the_run() {
    let ran = run(rachis(&[]), "puts a\nerror oops\nputs b\n");
    assert_eq!((ran.status, &*ran.out), (Some(1), "a\nb\n"));
    assert_eq!(ran.err, "oops\n    while executing\n\"error oops\"\n    (standard input line 2)\n");
}

#[cfg(unix)]
#[test]
fn called_as_tclsh_it_treats_standard_input_as_tclsh_does() {
    use std::os::unix::process::CommandExt;
    let mut command = rachis(&["-e"]);
    command.arg0("tclsh");
    let ran = run(command, "error oops\nputs $argv\n");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (Some(0), "-e\n", "oops\n"));
}

#[test]
fn an_uncaught_error_shows_its_file_and_line() {
    let path = script("fails.tcl", "puts -nonewline before\nproc p {} {error oops}\nset x [p]\n");
    let ran = run(rachis(&[&path]), "");
    assert_eq!((ran.status, &*ran.out), (Some(1), "before"));
    let trace = "oops\n    while executing\n\"error oops\"\n    (procedure \"p\" line 1)\n    \
                 invoked from within\n\"p\"\n    invoked from within\n\"set x [p]\"";
    assert_eq!(ran.err, format!("{trace}\n    (file \"{path}\" line 3)\n"));
}

#[test]
fn a_stray_break_is_traced() {
    let ran = run(rachis(&["-e", "\nbreak"]), "");
    let trace = "invoked \"break\" outside of a loop\n    while executing\n\"break\"";
    assert_eq!(ran.err, format!("{trace}\n    (-e script line 2)\n"));
}

#[test]
fn exit_flushes_output_and_cannot_be_caught() {
    let ran = run(rachis(&["-e", "puts -nonewline kept; catch {exit 3}; puts lost"]), "");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (Some(3), "kept", ""));
}

#[test]
fn a_missing_file_is_named() {
    let ran = run(rachis(&["no-such.tcl"]), "");
    assert_eq!(ran.status, Some(1));
    assert_eq!(ran.err, "couldn't read file \"no-such.tcl\": no such file or directory\n");
}

#[test]
fn runaway_recursion_is_an_error() {
    for script in ["proc p {} p; p", "proc c {a b} {lsort -command c {1 2}}; c 1 2"] {
        let ran = run(rachis(&["-e", script]), "");
        assert_eq!(ran.status, Some(1));
        assert!(ran.err.starts_with("too many nested evaluations (infinite loop?)\n"));
    }
}

#[test]
fn a_closed_pipe_is_an_error() {
    let mut child = rachis(&["-e", "while 1 {puts line}"]).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stderr.starts_with(b"error writing \"stdout\": broken pipe\n"));
}

#[test]
fn a_file_never_takes_the_place_of_a_closed_stream() {
    let file = scratch("closed-stream.txt");
    let text = "set file [open [lindex $argv 0] w]; puts stray; puts $file kept";
    let mut shell = Command::new("sh");
    shell.args(["-c", r#""$0" -e "$1" "$2" <&- >&-"#, env!("CARGO_BIN_EXE_rachis"), text]);
    assert!(shell.arg(&file).status().unwrap().success());
    assert_eq!(std::fs::read_to_string(file).unwrap(), "kept\n");
}

#[test]
fn options_are_explained() {
    assert!(run(rachis(&["--help"]), "").out.contains("Usage: rachis"));
    assert_eq!(
        run(rachis(&["--version"]), "").out,
        format!("rachis {} (Tcl 8.6.13)\n", env!("CARGO_PKG_VERSION"))
    );
    let ran = run(rachis(&["--nonsense"]), "");
    assert_eq!(
        (ran.status, ran.err.lines().next()),
        (Some(2), Some("rachis: unknown option --nonsense"))
    );
}

#[test]
fn an_encoding_overrides_the_guess() {
    let path = script("encoded.tcl", "puts [string length \u{e9}]");
    assert_eq!(run(rachis(&[&path]), "").out, "1\n");
    assert_eq!(run(rachis(&["-encoding", "iso8859-1", &path]), "").out, "2\n");
}

#[test]
fn disassembling_runs_nothing() {
    let path = script("listed.tcl", "puts ran\nproc double {x} {expr {$x * 2}}");
    let listing = run(rachis(&["--disassemble", &path]), "").out;
    assert!(listing.starts_with("script\n") && listing.contains("\nproc double {x}\n"));
    assert!(listing.contains("MulConst       r2, $x, \"2\""), "{listing}");
}

#[test]
fn the_example_prints_what_the_readme_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let ran = run(rachis(&[root.join("examples/word-count.tcl").to_str().unwrap()]), "");
    assert_eq!((ran.status, ran.out.lines().count()), (Some(0), 3));
    assert!(std::fs::read_to_string(root.join("README.md")).unwrap().contains(&ran.out));
}

#[test]
fn a_script_means_the_same_however_it_was_saved_and_in_any_locale() {
    let text = "puts [list \\\n  [scan \u{e9} %c] [string length {a\nb}]]\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let ways = [
        text.into(),
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
        format!("{text}\x1a").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.chars().map(|letter| letter as u8).collect(),
    ];
    let path = scratch("saved.tcl");
    for bytes in ways {
        std::fs::write(&path, &bytes).unwrap();
        for locale in ["C", "en_US.UTF-8", "de_DE.ISO-8859-1", "ja_JP.eucJP"] {
            let mut command = rachis(&[path.to_str().unwrap()]);
            command.env("LC_ALL", locale);
            assert_eq!(run(command, "").out, "233 3\n", "{bytes:?} in {locale}");
        }
    }
}

#[test]
fn each_limit_has_a_flag() {
    for (flag, amount, script, message) in [
        ("--max-steps", "1000", "while 1 {catch {while 1 {}}}", "command count limit exceeded"),
        ("--max-time", "0.05", "catch {after 600000}", "time limit exceeded"),
        ("--max-memory", "1M", "catch {string repeat x 2000000}", "memory limit exceeded"),
        ("--max-depth", "2", "proc f n {if $n {f [incr n -1]}}; f 9", "too many nested"),
    ] {
        let ran =
            run(rachis(&[flag, amount, "-e", &format!("puts -nonewline kept; {script}")]), "");
        assert_eq!((ran.status, ran.out.as_str()), (Some(1), "kept"));
        assert!(ran.err.starts_with(message), "{}", ran.err);
        let ran = run(rachis(&[flag, "-1", "-e", script]), "");
        assert_eq!(ran.status, Some(2));
        assert!(ran.err.contains("needs a positive amount, not \"-1\""), "{}", ran.err);
    }
}

#[test]
fn a_safe_script_has_the_standard_channels_and_nothing_else() {
    let path = script("safe.tcl", "puts [gets stdin][info exists env]; open [info script]");
    let ran = run(rachis(&["--safe", &path]), "line\n");
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), "line0\n"));
    assert!(ran.err.starts_with("invalid command name \"open\""), "{}", ran.err);
}

#[test]
fn a_script_runs_by_its_first_line_in_an_empty_environment() {
    let path = script("shebang.tcl", "#!/usr/bin/env rachis\nputs $argv\n");
    let folder = Path::new(env!("CARGO_BIN_EXE_rachis")).parent().unwrap();
    let mut shell = Command::new("/bin/sh");
    shell.env_clear().env("PATH", folder).args([
        "-c",
        "/bin/chmod +x \"$0\"; \"$0\" --help",
        &path,
    ]);
    assert_eq!(shell.output().unwrap().stdout, b"--help\n");
}

#[test]
fn a_profile_counts_every_kind_of_call() {
    let source = "
        proc fib n {expr {$n < 2 ? $n : [fib [expr {$n - 1}]] + [fib [expr {$n - 2}]]}}
        namespace eval a {proc hop n {if {$n} {tailcall hop [incr n -1]}}}
        oo::class create C {method m {} {yield; fib 1}}
        proc fail {} {error x}
        fib 10; a::hop 3; catch fail; coroutine c [C new] m; c; puts done; exit 3";
    let (path, stacks) = (script("profiled.tcl", source), scratch("profiled.folded"));
    let ran = run(rachis(&["--profile", "--folded", stacks.to_str().unwrap(), &path]), "");
    assert_eq!((ran.status, ran.out.as_str()), (Some(3), "done\n"));
    let calls = |name: &str| {
        let line = ran.err.lines().find(|line| line.ends_with(name)).expect(name);
        line.split_whitespace().next().unwrap().parse::<u32>().unwrap()
    };
    let method = "class \"::C\" method \"m\"";
    assert_eq!(["::fib", "::a::hop", "::fail", method].map(calls), [178, 4, 1, 1]);
    let stacks = std::fs::read_to_string(stacks).unwrap();
    assert!(stacks.contains(&format!("\n(top level);{method};::fib ")), "{stacks}");
}
