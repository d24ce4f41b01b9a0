//! Commands written in Rust.

use crate::failure;
use rachis::{Command, Commands, Context, Error, ErrorKind, Interp, Rest, Value};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn with(name: &str, command: Command) -> Interp {
    let mut interp = Interp::new();
    interp.define(name, command).unwrap();
    interp
}

fn evaluator() -> Command {
    Command::new("script", |context: &mut Context, script: Value| context.eval(script))
}

#[test]
fn arity_and_conversion_errors_read_like_tcls() {
    let pad = |text: String, width: Option<u8>, Rest(more): Rest<bool>| {
        format!("{text:>0$}{more:?}", width.unwrap_or(0).into())
    };
    let mut interp = with("pad", Command::new("text ?width? ?flag ...?", pad));
    assert_eq!(
        interp.eval("list [pad a] [pad a 3] [pad a {} on 0]").unwrap(),
        "{a[]} {  a[]} {a[true, false]}"
    );
    assert_eq!(
        failure(&mut interp, "pad"),
        "wrong # args: should be \"pad text ?width? ?flag ...?\""
    );
    assert_eq!(failure(&mut interp, "pad a b"), "expected integer but got \"b\"");
    assert_eq!(failure(&mut interp, "pad a 256"), "integer value too large to represent");
    assert_eq!(failure(&mut interp, "pad a 1 maybe"), "expected boolean value but got \"maybe\"");
    assert_eq!(interp.eval("catch pad; set errorCode").unwrap(), "TCL WRONGARGS");
}

#[test]
fn nested_ensembles_name_their_subcommands_in_full() {
    let user = Command::ensemble([("add", Command::new("name", |name: String| name))]);
    let mut interp = with("db", Command::ensemble([("user", user)]));
    assert_eq!(interp.eval("db u a ann").unwrap(), "ann");
    assert_eq!(failure(&mut interp, "db u a"), "wrong # args: should be \"db user add name\"");
    assert_eq!(
        failure(&mut interp, "db user"),
        "wrong # args: should be \"db user subcommand ?arg ...?\""
    );
}

#[test]
fn a_commands_error_can_be_trapped_by_its_code() {
    let refuse = Command::raw(|_, _| Err(Error::new("no").with_code(["APP", "two words"])));
    let script = "try refuse trap {APP {two words}} message {set message}";
    assert_eq!(with("refuse", refuse).eval(script).unwrap(), "no");
}

#[test]
fn every_code_passes_through_a_command() {
    let mut interp = with("run", evaluator());
    assert_eq!(interp.eval("proc f {} {run {return early}; return late}; f").unwrap(), "early");
    assert_eq!(interp.eval("foreach n {1 2 3} {run break}; set n").unwrap(), "1");
    assert_eq!(interp.eval("catch {run {return -level 0 -code 7}}").unwrap(), "7");
    assert_eq!(interp.eval("catch {run {exit 4}}").unwrap_err().kind(), ErrorKind::Exit(4));
}

#[test]
fn another_interpreters_exit_is_an_ordinary_error() {
    let elsewhere = Command::new("script", |script: Value| Interp::new().eval(script));
    assert_eq!(with("elsewhere", elsewhere).eval("catch {elsewhere exit}").unwrap(), "1");
}

#[test]
fn recursion_through_commands_is_an_error() {
    let message = "too many nested evaluations (infinite loop?)";
    assert_eq!(failure(&mut with("run", evaluator()), "proc f {} {run f}; f"), message);
    fn spawner() -> Command {
        Command::raw(|_, _| {
            let mut inner = Interp::new();
            inner.define("spawn", spawner())?;
            inner.eval("spawn")
        })
    }
    assert_eq!(failure(&mut with("spawn", spawner()), "spawn"), message);
}

#[test]
fn a_command_may_delete_itself() {
    let mut interp = with("run", evaluator());
    assert_eq!(interp.eval("run {rename run {}; set a gone}").unwrap(), "gone");
    assert_eq!(failure(&mut interp, "run {}"), "invalid command name \"run\"");
}

#[test]
fn a_command_replaces_an_inlined_builtin() {
    let mut interp = Interp::new();
    assert_eq!(interp.eval("proc f {} {llength {a b}}; f").unwrap(), "2");
    interp.define("llength", Command::raw(|_, _| Ok("mine".into()))).unwrap();
    assert_eq!(interp.eval("f").unwrap(), "mine");
}

#[test]
fn an_empty_interpreter_has_only_the_hosts_commands() {
    let mut interp = Interp::builder().commands(Commands::Empty).build();
    interp.define("add", Command::new("a b", |a: i32, b: i32| a + b)).unwrap();
    interp.set_var("n", 4).unwrap();
    assert_eq!(interp.eval("add $n [add {*}{1 2}]").unwrap(), "7");
    assert_eq!(failure(&mut interp, "expr 1"), "invalid command name \"expr\"");
}

#[test]
fn a_panic_unwinds_the_script_and_then_reaches_the_host() {
    let mut interp = with("run", evaluator());
    interp.define("boom", Command::raw(|_, _| panic!("boom"))).unwrap();
    for script in ["catch boom", "coroutine c run {catch boom}", "lsort -command boom {a b}"] {
        let script = format!("catch {{{script}}}; set after 1");
        let payload = catch_unwind(AssertUnwindSafe(|| interp.eval(script))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"boom"));
        assert_eq!(
            interp.eval("list [info exists after] [info level] [info commands c]").unwrap(),
            "0 0 {}"
        );
    }
}

#[test]
fn a_panic_in_a_stream_leaves_the_interpreter_refusing_to_run() {
    struct Exploding;
    impl std::io::Read for Exploding {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("boom")
        }
    }
    let mut interp = Interp::builder().stdin(Exploding).build();
    let swallow = |context: &mut Context| {
        catch_unwind(AssertUnwindSafe(|| context.eval("gets stdin"))).is_err()
    };
    interp.define("swallow", Command::new("", swallow)).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| interp.eval("swallow"))).is_err());
    assert_eq!(
        failure(&mut interp, "list"),
        "the interpreter cannot be used: a panic passed through it"
    );
    assert_eq!(Interp::new().eval("list fine").unwrap(), "fine");
}
