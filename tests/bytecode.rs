//! The instructions emitted for key loops, so that a lost optimisation fails a test.

use rachis_runtime::Value;
use rachis_vm::Interp;

/// The names of the instructions of a proc, without the closing one that every unit has.
fn instructions(parameters: &[&str], body: &str) -> String {
    let mut interp = Interp::new();
    rachis_stdlib::install(&mut interp).unwrap();
    let parameters: Vec<Value> = parameters.iter().map(|&name| name.into()).collect();
    let unit = interp.with_compiler(&interp.global_namespace(), |compiler| {
        compiler.procedure(&parameters, &[], body.as_bytes())
    });
    let names: Vec<_> = unit.instructions().map(|instruction| instruction.name()).collect();
    names[..names.len() - 1].join(" ")
}

#[test]
fn a_counting_loop_costs_one_instruction_a_round() {
    let body = "for {set i 0} {$i < $n} {incr i} {incr total $i}";
    assert_eq!(instructions(&["n"], body), "Int Jump IncrBy LoopBelow JumpIf Return");
}

#[test]
fn arithmetic_works_on_variables_in_place() {
    let body = "set z [expr {$x * $x + $y / 2}]; return $z";
    assert_eq!(instructions(&["x", "y"], body), "Mul DivPower Add Return");
}

#[test]
fn constants_are_folded() {
    assert_eq!(instructions(&[], "expr {(1 + 2) * 3 - (1 << 4) < 0}"), "Return");
}

#[test]
fn arguments_are_computed_where_the_callee_wants_them() {
    let body = "if {$n < 2} {return $n}; expr {[fib [expr {$n - 1}]] + [fib [expr {$n - 2}]]}";
    assert_eq!(instructions(&["n"], body), "JumpIfInt Return SubInt Call SubInt Call Add Return");
}

#[test]
fn foreach_fetches_and_jumps_at_once() {
    let body = "foreach item $items {lappend copy $item}";
    assert_eq!(
        instructions(&["items"], body),
        "Copy Unary Int Jump ListAppend NextElement Clear Return"
    );
}

#[test]
fn an_exact_switch_is_a_table() {
    let body = "switch -- $x {a {return 1} b {return 2}}";
    assert_eq!(instructions(&["x"], body), "Switch Jump Return Return Return");
}

#[test]
fn ensemble_subcommands_are_inlined() {
    let body = "string length [dict get $d [string index $s 0]]";
    assert_eq!(instructions(&["d", "s"], body), "StringIndex DictGet StringLength Return");
}

#[test]
fn reassigning_a_list_changes_it_in_place() {
    assert_eq!(instructions(&[], "set l [lreplace $l 0 0]; return"), "Update Return");
}

#[test]
fn an_operand_is_copied_only_if_it_could_change() {
    assert_eq!(instructions(&["x", "l"], "expr {$x + [llength $l]}"), "ListLength Add Return");
    assert_eq!(instructions(&["x"], "expr {$x + [other]}"), "Copy Call Add Return");
}

#[test]
fn simple_tests_of_text_call_nothing() {
    let body = "list [string is digit -strict $s] [string match a* $s] [regexp {^a} $s]";
    assert_eq!(instructions(&["s"], body), "StringIs Binary Binary MakeList Return");
}

#[test]
fn the_body_of_dict_with_is_inline() {
    let body = "dict with d {set y $x}; return";
    assert_eq!(instructions(&[], body), "Const Unpack Copy Peek Int Repack Resume Return");
}

#[test]
fn a_format_of_plain_strings_is_a_concatenation() {
    assert_eq!(instructions(&["s"], "format %s%% $s"), "Binary Return");
    assert_eq!(instructions(&["s"], "format %5s $s"), "Const Copy Call Return");
}
