# Arrays as dicts, and namespaces as prefixes.
check an-array-is-a-dict {set a(x) 1; dict set a y 2; list $a $a(y) [array size a]} {{x 1 y 2} 2 2}
check a-list-is-an-array {set a {1 one 2 two}; unset a(1); list $a [info exists a(1)] [info exists a(2)]} {{2 two} 0 1}
check editing-an-element-copies-a-shared-array {
    set a {n 1 l x}
    set b $a
    incr b(n); lappend b(l) y; append b(s) z; lset b(l) 0 w
    list $a $b
} {{n 1 l x} {n 2 l {w y} s z}}
check an-array-can-hold-itself {set a(x) 1; set a(y) $a; set a($a) 2; set a} {x 1 y {x 1} {x 1 y {x 1}} 2}
check keys-count-parentheses {set a(b(c)) 1; set x $a(b(c))} 1
check a-failed-edit-changes-nothing {set a {n x}; catch {incr a(n)}; catch {incr a(m) y}; set a} {n x}
check array-subcommands {
    array set a {x1 1 x2 2 y 3}
    array unset a x2
    list [array names a x*] [array get a y] [array exists a] [array exists none] [array size none]
} {x1 {y 3} 1 0 0}
check upvar-to-an-element {
    proc edit {} {upvar a(k) e; set was [info exists e]; lappend e 1 2; unset e; append e x; set e(i) 1}
    set a {j 0}
    list [catch edit] $a
} {1 {j 0 k x}}
check upvar-to-an-element-of-an-element {proc fill {} {upvar a(k) e; set e(i) 1}; fill; set a} {k {i 1}}
check-error a-scalar-is-no-array {set a 1; set a(x) 2} {can't set "a(x)": variable isn't array}
check-error a-missing-element {set a {}; set a(x)} {can't read "a(x)": no such element in array}
check-error dict-exists-needs-a-dict {dict exists {a b c} a} {missing value to go with key}

check colons-do-not-leave-a-proc {set n::v 1; list [info exists ::n::v] [set ::n::w 2] [info globals n::*]} {0 2 n::w}
check namespace-eval-has-locals {
    namespace eval one {set scratch 1; variable kept 2}
    list [info exists ::one::scratch] [info exists ::scratch] $::one::kept
} {0 0 2}
check variable-links-a-full-name {
    namespace eval two {variable count 0; proc next {} {variable count; incr count}}
    list [two::next] [two::next] $::two::count
} {1 2 2}
check a-namespace-needs-no-making {proc three::inner::where {} {namespace current}; three::inner::where} ::three::inner
check return-passes-through-namespace-eval {proc early {} {namespace eval four {return 1}; return 2}; early} 1
check import-needs-no-export {
    proc five::hello {} {return hi}
    namespace import five::*
    list [hello] [namespace origin hello]
} {hi ::five::hello}
check delete-takes-commands-and-variables {
    namespace eval six {variable v 1; proc p {} {}}
    namespace delete six
    list [info commands six::*] [info exists ::six::v]
} {{} 0}
