//! Values, and keeping interpreters apart.

use crate::{failure, sandbox};
use rachis::{Bytes, Capture, Commands, Interp, Limits, Value};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

#[test]
fn integers_convert_exactly_or_not_at_all() {
    assert_eq!(Value::from(u128::MAX).to::<u128>().unwrap(), u128::MAX);
    assert_eq!(Value::from(i128::MIN).to::<i128>().unwrap(), i128::MIN);
    assert_eq!(
        Interp::new().call("tcl::mathop::+", &[u64::MAX.into(), 1.into()]).unwrap(),
        "18446744073709551616"
    );
    assert!(Value::from(u64::MAX).to::<i64>().is_err());
    assert!(Value::from(-1).to::<u64>().is_err());
    assert!(Value::from(1.5).to::<i32>().is_err());
}

#[test]
fn collections_survive_a_trip_through_their_text() {
    let map = BTreeMap::from([("a {".to_owned(), vec![Some(1), None]), (String::new(), vec![])]);
    let text = Value::from(Value::from(map.clone()).to_string());
    assert_eq!(text.to::<BTreeMap<String, Vec<Option<i32>>>>().unwrap(), map);
    assert_eq!(
        Value::from("a").to::<HashMap<String, i32>>().unwrap_err().message(),
        "missing value to go with key"
    );
    let bytes = Bytes((0..=255).collect());
    assert_eq!(Value::from(Value::from(bytes.clone()).to_string()).to::<Bytes>().unwrap(), bytes);
}

#[test]
fn code_cached_on_a_value_does_not_carry_one_interpreters_names_to_another() {
    let (mut first, mut second) = (Interp::new(), Interp::new());
    let script = Value::from("list [who] $::name [apply {{} {who}}]");
    let compiled = first.compile("shared", &script.to_str());
    first.eval("proc who {} {return one}; set name 1").unwrap();
    second.eval("proc who {} {return two}; set name 2").unwrap();
    for _ in 0..2 {
        for (interp, expected) in [(&mut first, "one 1 one"), (&mut second, "two 2 two")] {
            assert_eq!(interp.eval(&script).unwrap(), expected);
            assert_eq!(interp.run(&compiled).unwrap(), expected);
        }
    }
}

#[test]
fn tcl_precision_belongs_to_one_interpreter() {
    let (mut first, mut second) = (Interp::new(), Interp::new());
    let third = "string cat = [expr {1 / 3.0}]";
    first.eval("set tcl_precision 3").unwrap();
    assert_eq!(second.eval(third).unwrap(), "=0.3333333333333333");
    assert_eq!(first.eval(third).unwrap(), "=0.333");
}

#[test]
fn a_safe_interpreter_reaches_nothing_outside() {
    let mut interp = sandbox(Limits::new());
    for name in ["open", "exec", "socket", "source", "file", "glob", "cd", "pwd", "exit", "load"] {
        assert_eq!(failure(&mut interp, name), format!("invalid command name \"{name}\""));
    }
    assert_eq!(failure(&mut interp, "puts x"), "can not find channel named \"stdout\"");
    assert_eq!(
        failure(&mut interp, "tcl::file::exists ."),
        "not allowed to invoke subcommand exists of file"
    );
    assert_eq!(interp.eval("list [info exists env] [[interp create] issafe]").unwrap(), "0 1");
    assert!(interp.eval("interp invokehidden {} pwd").is_err());
}

#[test]
fn a_safe_interpreter_has_only_the_channels_it_was_given() {
    let output = Capture::default();
    let mut interp = Interp::builder().commands(Commands::Safe).stdout(output.clone()).build();
    interp.eval("puts [chan names]").unwrap();
    assert_eq!(output.take(), "stdout\n");
}

#[test]
fn an_interpreter_can_live_in_a_thread_local() {
    thread_local! {
        static INTERP: RefCell<Interp> = RefCell::default();
    }
    let script = "trace add variable a unset {format %d}; regexp a+ [format %s [clock format 0]]";
    let run = move || INTERP.with_borrow_mut(|interp| interp.eval(script).map(|it| it.to_string()));
    assert!(std::thread::spawn(run).join().unwrap().is_ok());
}
