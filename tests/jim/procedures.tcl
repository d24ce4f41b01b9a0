# Parameters, statics, commands that come and go, and references.
check optional-parameters-go-anywhere {
    proc p {{a A} args b {c C} d} {list $a $args $b $c $d}
    list [p 1 2] [p 1 2 3] [p 1 2 3 4] [p 1 2 3 4 5 6]
} {{A {} 1 C 2} {1 {} 2 C 3} {1 {} 2 3 4} {1 {2 3} 4 5 6}}
check args-can-be-renamed {proc p {{args rest}} {set rest}; p 1 2} {1 2}
check reference-parameters {proc p {&n} {incr n; info level 0}; set x 1; set a(k) 5; list [p x] [p a(k)] $x $a} {{p x} {p a(k)} 2 {k 6}}
check statics-last {set a 10; proc p {} {a {b 0}} {incr a; incr b}; p; list [p] [info statics p] $a} {2 {a 12 b 2} 10}
check-error usage-shows-every-parameter {proc p {a {b 1} &c {args d}} {}; p} {wrong # args: should be "p a ?b? c ?d ...?"}
check a-reference-needs-its-variable {proc p {&n} {set n 1}; list [catch {p fresh} m] $m} {1 {can't read "fresh": no such variable}}
check lambda-and-curry {set add [lambda {x} {{sum 0}} {incr sum $x}]; $add 2; [curry $add 3]} 5
check alias-is-known {alias len string length; list [len abc] [info alias len] [exists -alias len] [exists -proc len]} {3 {string length} 1 0}
check local-restores-the-old-command {
    proc greet {} {return old}
    proc p {} {local proc greet {} {list new [upcall greet]}; greet}
    list [p] [greet]
} {{new old} old}
check local-shadows-an-inlined-builtin {
    proc p {} {local proc llength {l} {expr {10 * [upcall llength $l]}}; llength {a b}}
    list [p] [llength {a b}]
} {20 2}
check local-outlasts-a-tail-call {proc p {} {tailcall [local lambda {} {return done}]}; p} done
check deferred-scripts-run-last-first {
    proc p {} {set x 1; defer {lappend ::log $x}; defer {lappend ::log b}; incr x}
    set ::log {}
    list [p] $::log
} {2 {b 2}}
check an-error-outranks-a-deferred-one {proc p {} {defer {error second}; error first}; catch p message; set message} first
check loop-ignores-changes-to-its-variable {loop i 3 {lappend seen $i; set i x}; list $seen $i} {{0 1 2} 3}
check loop-counts-down-by-a-computed-step {
    set step -2
    set body {lappend seen $i}
    loop i 5 0 $step {if {$i == 3} continue; lappend seen $i}
    loop i 2 $body
    set seen
} {5 1 0 1}
check range-excludes-its-end {list [range 2 10 4] [range 7 4 -2] [range 0]} {{2 6} {7 5} {}}

proc note {reference value} {lappend ::finalized $value}
check a-reference-lasts-while-it-is-mentioned {
    set ::finalized {}
    set text "see [ref kept tag note] here"
    set nested [dict create key [list [ref inner tag note]]]
    collect
    list $::finalized [getref [lindex $text 1]]
} {{} kept}
check collect-finalizes {
    collect
    set ::finalized {}
    set r [ref first tag note]
    setref $r second
    unset r
    list [collect] $::finalized
} {1 second}
check a-waiting-script-keeps-a-lambda {
    after 0 "[lambda {} {set ::called yes}] ;"
    collect
    vwait ::called
    set ::called
} yes

only-rachis {
    check a-static-can-be-a-reference {set n 1; proc p {} {&n} {incr n}; p; p; set n} 3
    check unmentioned-lambdas-do-not-pile-up {loop i 12000 {lambda {} {}}; expr {[llength [info references]] < 6000}} 1
    check break-leaves-several-loops {
        loop i 3 {foreach j {0 1 2} {if {$j} {continue 2}; if {$i == 2} {break 2}; lappend seen $i$j}}
        set seen
    } {00 10}
}
