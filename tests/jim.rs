//! The Jim dialect from outside: its shell, real signals, and its place in a host. `cases.rs` runs
//! the scripts in `tests/jim`.

use rachis::{Commands, Dialect, ErrorKind, Interp, Limits, Value};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

fn start(program: impl AsRef<Path>, args: &[&str]) -> Child {
    let mut command = Command::new(program.as_ref());
    command.args(args).env("HOME", env!("CARGO_TARGET_TMPDIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit status, and what was printed on each stream.
fn finish(mut child: Child, input: &str) -> (Option<i32>, String, String) {
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), text(output.stdout), text(output.stderr))
}

fn shell(args: &[&str], input: &str) -> (Option<i32>, String, String) {
    finish(start(env!("CARGO_BIN_EXE_rachis"), &[&["--jim"], args].concat()), input)
}

/// A shell that is running a script, and can be sent signals.
struct Running(Child, BufReader<ChildStdout>);

impl Running {
    fn new(script: &str) -> Running {
        let mut child = start(env!("CARGO_BIN_EXE_rachis"), &["--jim", "-e", script]);
        let output = BufReader::new(child.stdout.take().unwrap());
        Running(child, output)
    }

    fn line(&mut self) -> String {
        self.1.by_ref().lines().next().unwrap().unwrap()
    }

    fn send(&self, signal: &str) {
        let kill = format!("kill -{signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

fn jim(commands: Commands, limits: Limits) -> Interp {
    Interp::builder().dialect(Dialect::Jim).commands(commands).limits(limits).build()
}

#[test]
fn the_name_jimsh_chooses_the_dialect() {
    let link = Path::new(env!("CARGO_TARGET_TMPDIR")).join("jimsh-link");
    if link.symlink_metadata().is_ok() {
        std::fs::remove_file(&link).unwrap();
    }
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_rachis"), &link).unwrap();
    assert_eq!(finish(start(link, &["-e", "list $(010) $argv", "a"]), "").1, "10 a\n");
    assert_eq!(shell(&["--version"], "").1, "0.84\n");
}

#[test]
fn an_error_shows_its_trace_and_fails() {
    let (status, _, report) = shell(&["-"], "proc f {} {\n  error deep\n}\nf\n");
    let expected = "stdin:2: Error: deep\nTraceback (most recent call last):\n  \
        File \"stdin\", line 4\n    f\n  File \"stdin\", line 2, in f\n    error deep\n";
    assert_eq!((status, report.as_str()), (Some(1), expected));
    assert_eq!(shell(&["-e", "error brief"], ""), (Some(1), "".into(), "brief\n".into()));
}

#[test]
fn deferred_scripts_run_at_exit() {
    assert_eq!(shell(&["-"], "defer {puts last}; exit 3"), (Some(3), "last\n".into(), "".into()));
}

#[test]
fn the_prompt_shows_what_is_open_and_how_a_command_ended() {
    let printed = shell(&[], "list {\n}\nerror no\n").1;
    assert_eq!(printed, "Welcome to Jim version 0.84\n. {> {\n}\n. no\n[error] . ");
}

#[test]
fn an_alarm_ends_a_long_loop() {
    let script = "signal handle SIGALRM; alarm 0.05
        proc spin {} {while 1 {catch {incr i}}}
        try -signal spin on signal caught {set caught}";
    assert_eq!(shell(&["-e", script], "").1, "SIGALRM\n");
}

#[test]
fn a_signal_from_outside_ends_a_loop() {
    let mut running =
        Running::new("signal handle INT; catch -signal {puts ready; while 1 {}} s; set s");
    assert_eq!(running.line(), "ready");
    running.send("INT");
    assert_eq!(running.line(), "SIGINT");
}

#[test]
fn hangups_drive_a_reload_loop() {
    let mut running = Running::new(
        "signal ignore SIGHUP
        while 1 {
            puts \"loaded [incr loads]\"
            while {[signal check -clear SIGHUP] eq {}} {sleep 0.01}
        }",
    );
    for loads in 1..=3 {
        assert_eq!(running.line(), format!("loaded {loads}"));
        running.send("HUP");
    }
}

#[test]
fn a_signal_has_its_old_effect_once_it_is_given_back() {
    use std::os::unix::process::ExitStatusExt;
    let mut running =
        Running::new("signal handle TERM; signal default TERM; puts ready; sleep 600");
    assert_eq!(running.line(), "ready");
    running.send("TERM");
    assert_eq!(running.0.wait().unwrap().signal(), Some(15));
}

#[test]
fn a_safe_interpreter_and_its_children_reach_nothing() {
    let mut interp = jim(Commands::Safe, Limits::new());
    let outside = "signal alarm kill exec open file glob readdir source socket pipe popen os.fork wait env exit cd";
    for script in [
        "lmap name $names {exists -command $name}",
        "[interp] eval [list lmap name $names {exists -command $name}]",
    ] {
        interp.set_var("names", outside).unwrap();
        assert_eq!(interp.eval(format!("lsort -unique [{script}]")).unwrap(), "0");
    }
    for script in [
        "::tcl::signal::handle INT",
        "::tcl::file::tempfile",
        "history save lines",
        "throw exit",
        "set env",
    ] {
        assert_eq!(interp.eval(script).unwrap_err().kind(), ErrorKind::Script, "{script}");
    }
}

#[test]
fn no_option_catches_a_limit() {
    let endless = [
        "while 1 {catch -signal -exit {loop i 1<<62 {}}}",
        "proc p {} {defer {while 1 {}}; try p finally {}}; while 1 {catch p}",
        "[interp] eval {while 1 {}}",
        "proc f args {while 1 {}}; while 1 {ref a b f; collect}",
    ];
    for script in endless {
        let error = jim(Commands::Safe, Limits::new().steps(100_000)).eval(script).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StepLimit, "{script}");
    }
    for script in [
        "while 1 {set a([incr i]) $i}",
        "pack a 1 -intle 8 1<<33",
        "while 1 {lappend l [lambda {} {}]}",
    ] {
        let error = jim(Commands::Safe, Limits::new().memory(4 << 20)).eval(script).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{script}");
    }
}

#[test]
fn each_dialect_reads_a_shared_value_in_its_own_way() {
    let cases = [
        ("list [expr {010 + 1}] padding", "eval $v", "9 padding", "11 padding"),
        ("{} {list [expr {2 ** 64}]}", "apply $v", "18446744073709551616", "0"),
        ("(a|ab)|something longer", "regexp -inline $v ab", "ab ab", "a a"),
        ("a long list that has {an open brace", "catch {llength $v}", "1", "0"),
        (r"padding padding key \xb5", "string equal [lindex $v 3] \\u00b5", "1", "0"),
        (r"padding padding key \xb5", "string equal [dict get $v key] \\u00b5", "1", "0"),
        ("18446744073709551615", "expr {$v + 0}", "18446744073709551615", "-1"),
    ];
    let mut interps = [Interp::new(), jim(Commands::Full, Limits::new())];
    for (text, script, in_tcl, in_jim) in cases {
        let shared = Value::from(text);
        for turn in 0..4 {
            let interp = &mut interps[turn % 2];
            interp.set_var("v", shared.clone()).unwrap();
            assert_eq!(interp.eval(script).unwrap(), [in_tcl, in_jim][turn % 2], "{script}");
        }
    }
}

#[test]
fn every_command_of_jimsh_exists_or_is_documented() {
    let Ok(listed) = Command::new("jimsh").args(["-e", "join [info commands] \\n"]).output() else {
        return eprintln!("skipped: there is no jimsh to compare with");
    };
    let (manual, mut interp) = (include_str!("../docs/jim.md"), jim(Commands::Full, Limits::new()));
    // A name with a space is how jimsh keeps a subcommand.
    for name in String::from_utf8(listed.stdout).unwrap().lines().filter(|name| !name.contains(' '))
    {
        let exists = interp.call("exists", &["-command".into(), name.into()]).unwrap() == "1";
        assert!(exists || manual.contains(&format!("`{name}`")), "{name}");
    }
}
