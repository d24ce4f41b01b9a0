# Control structures, inline and with their bodies given at run time, and exceptions.

check if-gives-the-result-of-its-branch {list [if 0 {list a} elseif 1 then {list b} else {list c}] [if 0 {list a}]} {b {}}
check-error if-needs-a-body {if 1} {wrong # args: no script following "1" argument}
check a-condition-may-arrive-at-run-time {set n 3; set test {$n > 2}; if $test {list yes}} yes
check loops-run-with-bodies-from-variables {
    set body {if {$i == 1} continue; if {$i == 3} break; lappend r $i}
    for {set i 0} {$i < 9} {incr i} $body
    foreach i {0 1 2 3 4} $body
    set r
} {0 2 0 2}
check foreach-pads-short-lists {lmap {a b} {1 2 3} c {x y z} {list $a $b $c}} {{1 2 x} {3 {} y} {{} {} z}}
check switch-falls-through {switch b {a - b - c {list early} default {list late}}} early
check switch-takes-separate-arms-and-a-computed-string {set x b; switch $x a {list 1} b {list 2}} 2
check-error switch-needs-a-body-for-each-pattern {switch x a {} b} {extra switch pattern with no body}
check switch-reports-regexp-matches {
    switch -regexp -matchvar m -indexvar i -- abc {b(c) {list $m $i}}
} {{bc c} {{1 2} {2 2}}}
check switch-matches-globs-ignoring-case {switch -glob -nocase -- ABC {x* {list 1} a*c {list 2}}} 2
check subst-obeys-break-and-continue {subst {a[continue]b[return r]c[break]d}} abrc

check catch-reports-every-code {lmap script {{} {error x} return break continue {return -level 0 -code 7}} {catch $script}} {0 1 2 3 4 7}
check try-picks-a-handler-by-error-code {
    try {throw {APP IO 7} failed} trap {APP NET} {} {list net} trap {APP IO} {m o} {list $m [dict get $o -errorcode]}
} {failed {APP IO 7}}
check finally-runs-on-the-way-out {
    proc leaves {} {try {return result} finally {set ::cleaned 1}; return late}
    list [leaves] $::cleaned
} {result 1}
check an-error-in-a-handler-remembers-the-first {
    catch {try {error first} on error {} {error second}} m o
    list $m [dict get $o -during -code]
} {second 1}
check error-keeps-the-options-it-was-given-first {catch {error a b c} m o; lrange $o 0 3} {-errorinfo b -errorcode c}
check reading-a-local-with-no-value-has-its-own-code {catch {set x} m o; dict get $o -errorcode} {TCL READ VARNAME}
check return-can-leave-several-levels {proc inner {} {return -level 2 out}; proc outer {} {inner; return in}; outer} out
check error-info-names-each-proc-and-line {
    proc fails {} {
        expr {1 / [string length ""]}
    }
    catch fails
    join [lrange [split $::errorInfo \n] 0 3] |
} {divide by zero|    while executing|"expr {1 / [string length ""]}"|    (procedure "fails" line 2)}
check an-error-with-its-own-trace-keeps-the-last-line {
    proc again {} {
        catch {error first}
        error second $::errorInfo
    }
    catch again
    lindex [split $::errorInfo \n] 3
} {    (procedure "again" line 2)}
check-error runaway-recursion-is-an-error {proc forever {} forever; forever} {too many nested evaluations (infinite loop?)}
check-error a-procs-name-is-quoted-in-its-usage {proc {a b} {x {y 1} args} {}; {a b}} {wrong # args: should be "{a b} x ?y? ?arg ...?"}
check info-frame-counts-lines-into-a-lambda {
    set file [open lines.tcl w]
    puts $file "\napply {{} {\n dict get \[info frame 0\] line}}"
    close $file
    source lines.tcl
} 3

check coroutines-yield-through-eval-and-try {
    proc walk {} {foreach v {a b} {try {uplevel #0 [list yield $v]} finally {lappend ::log $v}}}
    list [coroutine walker walk] [walker] [walker] $::log [info commands walker]
} {a b {} {a b} {}}
check yieldto-receives-every-argument {coroutine many apply {{} {yieldto list}}; many 1 2} {1 2}
check-error yield-needs-a-coroutine yield {yield can only be called in a coroutine}
check deleting-a-coroutine-unsets-its-variables {
    coroutine doomed apply {{} {set x 1; trace add variable x unset {lappend ::unset}; yield}}
    rename doomed {}
    set ::unset
} {x {} unset}
check tailcall-uses-no-depth {proc down n {if {$n} {tailcall down [incr n -1]}; return done}; down 5000} done
check-error tailcall-needs-its-namespace {
    namespace eval brief {proc p {} {tailcall list}; namespace delete [namespace current]; p}
} {namespace "::brief" not found}

check subst-keeps-break-continue-and-return-to-itself {
    set x 1
    lmap round {1 2} {
        list [subst {a$x[continue]b[return c]d[break]e}] [subst {$x[incr x]$x\n}] [set x [subst {$x}]]
    }
} [list [list a1bcd 122\n 2] [list a2bcd 233\n 3]]
check-error subst-passes-on-an-error {
    set x [subst {a[error stop]b}]
} stop
check a-missing-element-is-traced-to-its-subst {
    set a(1) x
    catch {subst {$a(2)[list]}} message options
    lindex [split [dict get $options -errorinfo] \n] 2
} {"subst {$a(2)[list]}"}
