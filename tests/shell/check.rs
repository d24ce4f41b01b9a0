//! `--check`.

use crate::{rachis, run, script};

/// Each finding, without the file's name.
fn findings(name: &str, text: &str) -> Vec<String> {
    let path = script(name, text);
    let ran = run(rachis(&["--check", &path]), "");
    assert_eq!((ran.status, ran.err.as_str()), (Some(i32::from(!ran.out.is_empty())), ""));
    ran.out.lines().map(|line| line.strip_prefix(&path).unwrap()[1..].to_owned()).collect()
}

#[test]
fn faults_are_found_inside_bodies_with_their_places() {
    let text = r#"puts "this must not run"
proc area {w {h 1}} {
    if {$w >} {return [string lenght $w]}
    foreach a $w b {puts x}
    switch -glob -- $w {
        a* {lsort -intger $w}
        default {set é [llength a \
            b]; set x "open}
    }
}
namespace eval shapes {
    proc square s {::area $s $s $s}
    oo::class create Box {method size {} {try {regsub a b} finally {incr}}}
}
area
if {1} {} else
set last {
"#;
    assert_eq!(
        findings("faulty.tcl", text),
        [
            "3:9: missing operand at _@_ in expression \"$w >_@_\"",
            "3:31: unknown subcommand \"lenght\" of string: did you mean \"length\"?",
            "4:5: wrong # args: should be \"foreach varList list ?varList list ...? command\"",
            "6:19: unknown option \"-intger\" of lsort: did you mean \"-integer\"?",
            "7:25: wrong # args: should be \"llength list\"",
            "8:23: missing \"",
            "12:20: wrong # args: should be \"::area w ?h?\"",
            "13:48: wrong # args: should be \"regsub ?-option ...? exp string subSpec ?varName?\"",
            "13:69: wrong # args: should be \"incr varName ?increment?\"",
            "15:1: wrong # args: should be \"area w ?h?\"",
            "16:1: wrong # args: no script following \"else\" argument",
            "17:10: missing close-brace",
        ]
    );
}

#[test]
fn what_could_be_right_is_passed_in_silence() {
    let text = r#"
        llength {*}$words; string $verb a b c d; lsort $option -zzz; regexp -- -zzz $a; lsort -zzz
        string len a; lsearch -inl $a $b; puts {[llength]}; unknown-command {set}; switch -x {a b}
        catch {string newer-subcommand}; array names a; proc - {a b} {}; switch $a {b - c {}}
        package require dicttool; array get [dict getnull $a b]
        if 0 {this is "a comment}
        namespace eval own {proc set {a b c} {}; proc use {} {set 1 2 3}}
        rename open real-open; proc open args {}; open
        namespace ensemble configure dict -map $more; dict extra
        proc either a {}; proc either {a b} {}; either 1; either 1 2
        proc outer {} {}; namespace eval inner {outer may be another file's}
        oo::class create Thing {variable a b c; method m {} {my m 1 2}}
        switch $a {
            # a comment "here"
            b {}
        }"#;
    assert_eq!(findings("sound.tcl", text), [""; 0]);
}

#[test]
fn findings_can_be_json_and_a_missing_file_does_not_hide_them() {
    let path = script("json.tcl", "\u{feff}set a 1\r\n\tset\r\n");
    let ran = run(rachis(&["--check", "--json", "missing.tcl", &path]), "");
    let message = "wrong # args: should be \"set varName ?newValue?\"";
    let expected = serde_json::json!([{"file": path, "line": 2, "column": 2, "message": message}]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&ran.out).unwrap(), expected);
    assert_eq!(ran.status, Some(2));
    assert!(ran.err.contains("couldn't read file \"missing.tcl\""), "{}", ran.err);
}

#[test]
fn absurd_nesting_does_not_crash_the_checker() {
    let text = "if 1 {".repeat(3000) + &"}".repeat(3000) + "\n" + &"[".repeat(3000);
    assert_eq!(findings("deep.tcl", &text).len(), 1);
}

#[test]
fn a_command_that_another_file_redefines_is_left_alone() {
    let library =
        script("library.tcl", "proc open {a b c d} {}; rename proc old; old proc args {}");
    let user = script("user.tcl", "open a b c d\nproc f {} {llength}");
    let expected = format!("{user}:2:12: wrong # args: should be \"llength list\"\n");
    assert_eq!(run(rachis(&["--check", &user, &library]), "").out, expected);
}
