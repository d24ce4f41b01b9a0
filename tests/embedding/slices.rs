//! Running scripts a slice at a time.

use crate::sandbox;
use rachis::{ErrorKind, Interp, Limits, Progress, Result, Value};

fn start(interp: &mut Interp, script: &str) {
    let script = interp.compile("sliced", script);
    interp.start(&script).unwrap();
}

/// The outcome, and the number of pauses before it.
fn finish(interp: &mut Interp, steps: u64) -> (Result<Value>, usize) {
    let mut pauses = 0;
    loop {
        match interp.resume(steps) {
            Ok(Progress::Paused(idle)) => std::thread::sleep(idle),
            Ok(Progress::Finished(result)) => return (Ok(result), pauses),
            Err(error) => return (Err(error), pauses),
        }
        pauses += 1;
        assert_eq!(
            interp.eval("list [info level] [info coroutine] [namespace current]").unwrap(),
            "0 {} ::"
        );
    }
}

#[test]
fn the_result_does_not_depend_on_the_size_of_the_slices() {
    let script = "
        proc count n {for {set i 0} {$i < $n} {incr i} {yield [catch {error $i} m]$m}}
        oo::class create Sum {method add {a b} {uplevel 1 [list expr $a + $b]}}
        set child [interp create]
        set all [list [coroutine next count 30]]
        while {[info commands next] ne {}} {
            namespace eval inner {lappend ::all [next] [[Sum new] add 1 2]}
            lappend all [$child eval {foreach _ {1 2 3} {incr n}; set n}] [lsort -command {string compare} {b a}]
        }
        set all";
    let whole = Interp::new().eval(script).unwrap();
    for steps in [1, 2, 7, 100] {
        let mut interp = Interp::new();
        start(&mut interp, script);
        let (outcome, pauses) = finish(&mut interp, steps);
        assert_eq!(outcome.unwrap(), whole);
        assert!(pauses > 0);
    }
}

#[test]
fn a_slice_is_as_long_as_it_was_asked_to_be() {
    let mut interp = Interp::new();
    start(&mut interp, "proc f {} {global n; while 1 {incr n}}; set n 0; f");
    assert!(matches!(interp.resume(500), Ok(Progress::Paused(_))));
    assert!((490..=500).contains(&interp.get_var("n").unwrap().to::<i32>().unwrap()));
}

#[test]
fn waiting_scripts_let_others_run() {
    let mut interp = Interp::new();
    start(
        &mut interp,
        "after 600000 {}; vwait go; after 1; after 1 {set end $go}; vwait end; set end",
    );
    assert!(matches!(interp.resume(1000), Ok(Progress::Paused(idle)) if idle.as_secs() > 60));
    interp.set_var("go", "now").unwrap();
    assert_eq!(finish(&mut interp, 1000).0.unwrap(), "now");
}

#[test]
fn the_step_limit_covers_all_the_slices() {
    let mut interp = sandbox(Limits::new().steps(1000));
    start(&mut interp, "while 1 {}");
    let (outcome, pauses) = finish(&mut interp, 100);
    assert_eq!((outcome.unwrap_err().kind(), pauses), (ErrorKind::StepLimit, 10));
    assert_eq!(interp.resume(1).unwrap_err().message(), "no script has been started");
}

#[test]
fn cancelling_between_slices_ends_the_script() {
    let mut interp = Interp::new();
    start(&mut interp, "coroutine c while 1 {}");
    assert!(interp.resume(10).is_ok());
    interp.cancel_handle().cancel();
    assert_eq!(interp.resume(10).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(interp.eval("info commands c").unwrap(), "");
}

#[test]
fn starting_another_script_runs_no_more_of_the_first() {
    let mut interp = Interp::new();
    start(&mut interp, "[interp create child] eval {try {while 1 {}} finally {set ran 1}}");
    assert!(interp.resume(10).is_ok());
    start(&mut interp, "child eval {info exists ran}");
    assert_eq!(finish(&mut interp, 10).0.unwrap(), "0");
}

#[test]
fn a_paused_script_sees_what_the_host_has_changed() {
    let mut interp = Interp::new();
    start(&mut interp, "set on 1; proc f {} {while {$::on} {}; llength {a b}}; f");
    assert!(interp.resume(10).is_ok());
    interp.eval("proc llength _ {return changed}; unset on; set on 0").unwrap();
    assert_eq!(finish(&mut interp, 10).0.unwrap(), "changed");
}
