//! Properties of generated expressions and scripts. They run in a safe interpreter, under a limit.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rachis_vm::Interp;

/// The result or the message of a script.
fn outcome(script: &str) -> Result<String, String> {
    let mut interp = Interp::new();
    rachis_stdlib::child::install_safe(&mut interp).unwrap();
    interp.set_step_limit(&interp.realm().clone(), Some(1_000_000));
    interp.eval(&script.into()).map(|result| result.to_string()).map_err(|error| error.to_string())
}

const OPERANDS: &[&str] =
    &["0", "1", "2", "7", "-3", "64", "0x10", "9223372036854775807", "2.5", "-0.0", "1e3", "abc"];
const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "&", "|", "^", ">>", "<", "<=", "==", "!=", ">", "eq", "&&", "||"];

/// An expression with constants, and the same with each constant in a variable.
fn expression() -> impl Strategy<Value = (String, String)> {
    let leaf =
        (0..OPERANDS.len()).prop_map(|at| (format!("{{{}}}", OPERANDS[at]), format!("$v{at}")));
    leaf.prop_recursive(4, 16, 3, |inner| {
        prop_oneof![
            4 => (inner.clone(), select(OPERATORS), inner.clone())
                .prop_map(|(l, op, r)| (format!("({} {op} {})", l.0, r.0), format!("({} {op} {})", l.1, r.1))),
            1 => (select(&["-", "~", "!", "abs", "int"][..]), inner.clone())
                .prop_map(|(op, e)| (format!("{op}({})", e.0), format!("{op}({})", e.1))),
            1 => (inner.clone(), inner.clone(), inner)
                .prop_map(|(c, t, f)| (format!("({} ? {} : {})", c.0, t.0, f.0), format!("({} ? {} : {})", c.1, t.1, f.1))),
        ]
    })
}

fn variable() -> impl Strategy<Value = &'static str> {
    select(&["a", "b", "c", "t(x)", "t($a)"][..])
}

fn word() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        select(&["0", "1", "3", "{1 2}", "{}", "k"][..]).prop_map(String::from),
        variable().prop_map(|name| format!("${name}"))
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        let one = select(&["llength", "string length", "list", "lreverse"][..]);
        let two = select(&["lindex", "list", "concat", "string index", "dict exists"][..]);
        prop_oneof![
            (one, inner.clone()).prop_map(|(command, arg)| format!("[{command} {arg}]")),
            (two, inner.clone(), inner.clone())
                .prop_map(|(command, first, second)| format!("[{command} {first} {second}]")),
            (select(&["set", "incr", "lappend"][..]), variable(), inner)
                .prop_map(|(command, name, arg)| format!("[{command} {name} {arg}]")),
            (variable(), select(&["+", "<", "*"][..]), variable())
                .prop_map(|(l, op, r)| format!("[expr {{${l} {op} [incr {r}]}}]")),
        ]
    })
}

fn script() -> impl Strategy<Value = String> {
    let edits = select(&["set", "incr", "append", "lappend", "dict incr", "dict lappend"][..]);
    let simple = prop_oneof![
        6 => (edits, variable(), word()).prop_map(|(command, name, arg)| format!("catch {{{command} {name} {arg}}}")),
        1 => (variable(), word()).prop_map(|(name, arg)| format!("catch {{lset {name} 0 {arg}}}")),
        1 => (variable(), word()).prop_map(|(name, arg)| format!("catch {{set {name} [linsert ${name} 0 {arg}]}}")),
        1 => variable().prop_map(|name| format!("catch {{unset {name}; set {name} 2}}")),
        1 => variable().prop_map(|name| format!("catch {{upvar 0 {name} link; lappend link 1}}")),
        1 => Just("if {$b == 1} break".to_owned()),
    ];
    simple.prop_recursive(3, 12, 3, |inner| {
        let body = prop::collection::vec(inner, 1..4).prop_map(|commands| commands.join("\n"));
        let shapes = &[
            "foreach c {1 2} {@}",
            "if {$a ne $b} {@}",
            "eval {@}",
            "try {@} finally {incr n}",
            "catch {@} c",
            "switch -- 1 {1 {@}}",
        ];
        (select(&shapes[..]), body).prop_map(|(shape, body)| shape.replace('@', &body))
    })
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn folded_and_run_time_expressions_agree((constant, variable) in expression()) {
        let setup: String = OPERANDS.iter().enumerate().map(|(at, text)| format!("set v{at} {text};")).collect();
        for shape in ["expr {@}", "if {@} {list yes} else {list no}"] {
            let at_run_time = outcome(&format!("apply {{{{}} {{{setup} {}}}}}", shape.replace('@', &variable)));
            prop_assert_eq!(outcome(&shape.replace('@', &constant)), at_run_time);
        }
    }

    #[test]
    fn a_script_gives_one_result_at_top_level_and_in_a_proc(commands in prop::collection::vec(script(), 1..6)) {
        let body = commands.join("\n");
        let script = format!("set a 1; set b 0; set c {{}}; set t(x) 5; set code [catch {{{body}}}]; list $code $a $b $c [array get t]");
        prop_assert_eq!(outcome(&script), outcome(&format!("proc p {{}} {{{script}}}; p")));
    }
}
