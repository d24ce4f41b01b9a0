//! Limits on steps, time and depth. Tests run on threads with 2 MiB of stack.

use crate::{failure, sandbox};
use rachis::{Command, Context, ErrorKind, Interp, Limits, Value};
use std::time::Duration;

/// Endless scripts, each of which tries to outlast its limit.
const EVASIONS: &[&str] = &[
    "while 1 {catch {while 1 {}}}",
    "proc f {} {try {while 1 {}} finally {f}}; f",
    "proc f {} {tailcall f}; f",
    "while 1 {catch {[interp create] eval {while 1 {}}}}",
    "interp create c; interp limit c commands -value {}; interp limit c time -seconds {}; c eval {while 1 {}}",
    "interp create c; interp limit c commands -value 5 -command {while 1 {}}; while 1 {catch {c eval {while 1 {}}}}",
    "proc bgerror _ {}; proc f {} {after 0 f; while 1 {}}; after 0 f; vwait never",
    "interp create c; c eval {proc f {} {after idle f}; f}; vwait never",
    "proc f {} {after idle f}; f; update",
    "proc spin args {while 1 {}}; while 1 {set a 1; trace add variable a unset spin; unset a}",
    "proc spin args {while 1 {}}; while 1 {proc p {} {}; trace add command p delete spin; rename p {}}",
    "oo::class create C {destructor {while 1 {}}}; while 1 {catch {rename [C new] {}}}",
    "proc spin args {while 1 {}}; while 1 {catch {lsort -command spin {a b}}}",
    "proc unknown args {while 1 {}}; while 1 {catch nope}",
    "coroutine c while 1 yield; while 1 c",
    "time {} 2000000000",
    "while 1 {catch {chan create read {apply {args {while 1 {}}}}}}",
    "while 1 {ignore {while 1 {}}}",
];

fn assert_stopped(script: &str, limits: Limits, kind: ErrorKind) {
    let mut interp = sandbox(limits);
    let ignore = |context: &mut Context, script: Value| context.eval(script).is_ok();
    interp.define("ignore", Command::new("script", ignore)).unwrap();
    assert_eq!(interp.eval(script).expect_err(script).kind(), kind, "{script}");
    interp.set_limits(Limits::new());
    assert_eq!(interp.eval("list [info level] again").unwrap(), "0 again", "{script}");
}

fn brief() -> Limits {
    Limits::new().time(Duration::from_millis(30))
}

#[test]
fn no_script_outlasts_the_step_limit() {
    for script in EVASIONS {
        assert_stopped(script, Limits::new().steps(5000), ErrorKind::StepLimit);
    }
}

#[test]
fn no_script_outlasts_the_time_limit() {
    EVASIONS.iter().for_each(|script| assert_stopped(script, brief(), ErrorKind::TimeLimit));
}

/// Each would take minutes, in few steps.
#[test]
fn long_builtins_and_waits_obey_the_time_limit() {
    for script in [
        "after 600000",
        "after 600000 {}; vwait never",
        "regexp {^(a*)(a*)(a*)\\1\\2\\3$} [string repeat a 5001]",
        "set p *[string repeat ? 100000]b*; switch -glob [string repeat a 1000000] $p {}",
        "dict values [concat {*}[lrepeat 9 [list k [string repeat a 1000000]]]] *[string repeat ? 100000]b*",
        "regexp -all {[ab]*c|.} [string repeat a 1000000]",
        "regsub -all {(?=a*b)a|a} [string repeat a 1000000] x",
        "string match *[string repeat ? 100000]b* [string repeat a 1000000]",
        "string map -nocase [list [string repeat a 100000]b x c y] [string repeat a 10000000]",
        "set a [string repeat a 1000000]; lsort -dictionary [lrepeat 50000 ${a}b ${a}a]",
        "set a [string repeat a 1000000]; lsort -nocase [lrepeat 50000 ${a}b ${a}a]",
        "lsearch -all -glob [lrepeat 1000000 [string repeat a 1000000]] *b*",
        "set a [string repeat a 10000000]; expr {\"${a}b\" in [lrepeat 1000000 ${a}c]}",
        "expr {7 ** 10000000}",
        "set a [expr {(1 << 16000000) - 1}]; expr {$a * $a}",
        "set a [expr {(1 << 30000000) - 1}]; expr {$a / ($a >> 15000001)}",
        "expr {isqrt((1 << 30000000) - 1)}",
        "string length [expr {1 << 30000000}]",
        "format %lld [expr {1 << 30000000}]",
        "expr {[string repeat 9 9000000] + 1}",
        "set a [string repeat é 1000000]; eval [string repeat {string toupper $a;} 10000]",
        "proc f a [string repeat {set b [string range $a 1 end];} 100000]; f [string repeat a 10000000]",
    ] {
        assert_stopped(script, brief(), ErrorKind::TimeLimit);
    }
}

#[test]
fn each_evaluation_has_its_own_steps() {
    let mut interp = sandbox(Limits::new().steps(100));
    for _ in 0..10 {
        assert_eq!(interp.eval("for {set i 0} {$i < 60} {incr i} {}; set i").unwrap(), "60");
    }
}

#[test]
fn a_script_cannot_pass_for_a_limit() {
    let error = Interp::new().eval("throw {TCL LIMIT TIME} {time limit exceeded}").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Script);
}

#[test]
fn the_depth_limit_binds_children_and_cannot_be_raised() {
    let mut interp = Interp::builder().limits(Limits::new().depth(50)).build();
    let script = "set down {proc down n {if {$n} {down [incr n -1]} else bottom}}; eval $down
        interp create c; c eval $down; c eval {proc bottom {} {}}; proc bottom {} {c eval {down 30}}
        interp recursionlimit {} 1000; interp recursionlimit c 1000";
    interp.eval(script).unwrap();
    assert!(interp.eval("down 5").is_ok());
    assert_eq!(failure(&mut interp, "down 30"), "too many nested evaluations (infinite loop?)");
}

#[test]
fn a_variables_trace_is_limited_too() {
    let mut interp = sandbox(Limits::new().steps(1000));
    interp.eval("trace add variable a read {apply {args {while 1 {}}}}").unwrap();
    assert_eq!(interp.get_var("a").unwrap_err().kind(), ErrorKind::StepLimit);
}

#[test]
fn dropping_an_interpreter_runs_no_script() {
    let count = std::rc::Rc::new(std::cell::Cell::new(0));
    let (mut interp, seen) = (Interp::new(), count.clone());
    interp.define("note", Command::raw(move |_, _| Ok(seen.replace(1).into()))).unwrap();
    let script =
        "set a 1; trace add variable a unset note; proc p {} {}; trace add command p delete note
        [oo::class create C {destructor note}] new";
    interp.eval(script).unwrap();
    drop(interp);
    assert_eq!((count.get(), std::rc::Rc::strong_count(&count)), (0, 1));
}
