# Dynamic behaviour that registers, inline code and caches must not change.

check an-operand-is-read-before-a-later-one-changes-it {set x 1; expr {$x + [incr x] + $x}} 5
check words-are-substituted-in-order {set x a; list $x [set x b] $x [append x c] $x} {a b b bc bc}
check foreach-iterates-over-the-list-as-it-was {set l {1 2}; foreach v $l {lappend l $v}; set l} {1 2 1 2}
check lset-copies-a-shared-list {set a {1 2 3}; set b $a; lset b 0 x; list $a $b} {{1 2 3} {x 2 3}}
check a-list-can-be-put-inside-itself {set l [list a b]; lset l 0 $l; lappend l $l} {{a b} b {{a b} b}}
check a-syntax-error-is-raised-when-it-is-reached {catch {eval {set n 1; set y "oops}}; if 0 {incr}; set n} 1
check a-result-is-stored-only-when-it-is-complete {set x 2; catch {set x [expr {$x + 1 + [error no]}]}; set x} 2
check literals-keep-their-spelling {set h 0x10; set f 1.50; list [expr {$h + $f}] $h $f [expr {$h}]} {17.5 0x10 1.50 16}
check integers-grow-without-bound {set x 9223372036854775807; incr x; list $x [expr {$x - 1}]} {9223372036854775808 9223372036854775807}
check division-by-a-power-of-two-rounds-down {set x -7; list [expr {$x / 2}] [expr {$x % 4}]} {-4 1}
check a-comparison-with-text-uses-the-constants-spelling {set x 0y; expr {$x < 0x10 ? "less" : "more"}} more
check unbraced-expressions-are-pasted-together {set e {1 + 2}; set n -3; list [expr $e * 2] [expr $n ** 2] [expr $n$n]} {5 9 -6}

check a-shadowed-builtin-takes-effect-in-a-running-loop {
    namespace eval shadow {
        proc run {} {
            for {set i 0} {$i < 3} {incr i} {
                lappend seen [llength {a b}]
                proc llength list {return mine}
            }
            return $seen
        }
    }
    shadow::run
} {2 mine mine}
check a-redefined-builtin-takes-effect-in-a-waiting-coroutine {
    namespace eval waiting {proc run {} {yield; lindex {a b} 0}}
    coroutine resume waiting::run
    proc waiting::lindex args {return changed}
    resume
} changed
check a-redefined-subcommand-takes-effect {
    set child [interp create]
    $child eval {proc p {} {string length abc}; list [p] [proc ::tcl::string::length s {return no}] [p]}
} {3 {} no}
check a-redefined-math-function-takes-effect {
    namespace eval functions {proc p {} {expr {abs(-1)}}}
    set before [functions::p]
    namespace eval functions::tcl::mathfunc {proc abs x {return 7}}
    list $before [functions::p]
} {1 7}
check a-deleted-proc-is-no-longer-called {
    proc gone {} {return 1}
    foreach round {1 2} {lappend seen [catch gone]; catch {rename gone {}}}
    set seen
} {0 1}
check a-path-changes-what-a-site-calls {
    proc where {} {return global}
    namespace eval elsewhere {proc where {} {return elsewhere}}
    namespace eval pathed {proc p {} {list [where] [namespace path ::elsewhere] [where]}}
    pathed::p
} {global {} elsewhere}

check uplevel-reaches-registers {
    proc bump {} {uplevel 1 {incr x; set fresh 7}}
    set x 1; bump
    list [expr {$x + 1}] [set [string cat fre sh]]
} {3 7}
check a-trace-sees-an-operand-being-read {
    set x 1; trace add variable x read {apply {args {uplevel 1 {set x 10}}}}
    expr {$x + 1}
} 11
check a-link-can-be-moved-under-a-running-script {
    set a 1; set b 2
    eval {foreach name {a b} {upvar 0 $name v; lappend seen $v}}
    set seen
} {1 2}
check info-level-shows-arguments-as-they-were-given {
    proc changes {a {b 5} args} {set a x; regsub . $b y b; info level 0}
    list [changes 1] [changes 1 2 3 4]
} {{changes 1} {changes 1 2 3 4}}
check a-break-from-a-proc-leaves-an-inlined-loop {
    proc stop {} {return -code break}
    foreach i {1 2 3} {lappend r $i [if {$i == 2} stop]}
    set r
} {1 {}}
check a-body-too-long-for-short-jumps-runs {
    proc long {n} "for {set i 0} {\$i < \$n} {incr i} {[string repeat {incr t;} 40000]}; set t"
    long 2
} 80000
check a-body-with-more-variables-than-registers-runs {
    for {set i 0} {$i < 9000} {incr i} {append body "set v$i $i\n"}
    apply [list {} "$body; incr v8999; set a(k) \$v8999; expr {\$a(k) + \$v1}"]
} 9001
check a-command-with-many-words-runs {llength [eval "list [string repeat {[set x 1] } 3000]"]} 3000
check a-queue-changes-in-place {
    set q {a b c d e}; set kept $q
    set q [lassign $q first]; set q [lreplace $q 0 0]; set q [linsert $q 0 z]; set q [lrange $q 0 end-1]
    list $first $q $kept
} {a {z c d} {a b c d e}}

check a-computed-choice-keeps-the-spelling-of-its-first-branch {
    lassign {1 1.50} n price
    list [expr {$n > 0 ? $price : -$price}] [expr {$n ? $price : -$price}] [expr {$n > 0 ? $price : 0}]
} {1.50 1.5 1.5}
check-error a-negated-condition-must-be-a-boolean {set x a; if {!$x} {}} {expected boolean value but got "a"}
check-error incr-shows-the-whole-of-a-bad-value {set x [string repeat b 60]; incr x} \
    "expected integer but got \"[string repeat b 60]\""

check a-replaced-builtin-leaves-no-handler-behind {
    namespace eval replaced {
        proc catching {} {proc catch args {error mine}; catch {list}; return swallowed}
        proc looping {} {
            foreach i {1 2} {proc while args {return -code break}; while 1 {list}; return inner}
            return outer
        }
    }
    list [catch replaced::catching message] $message [replaced::looping]
} {1 mine outer}
