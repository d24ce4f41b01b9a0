# Dynamic behaviour that registers and inline code must not change.

check an-operand-is-read-before-a-later-one-changes-it {set x 1; expr {$x + [incr x] + $x}} 5
check words-are-substituted-in-order {set x a; list $x [set x b] $x [append x c] $x} {a b b bc bc}
check foreach-iterates-over-the-list-as-it-was {set l {1 2}; foreach v $l {lappend l $v}; set l} {1 2 1 2}
check lset-copies-a-shared-list {set a {1 2 3}; set b $a; lset b 0 x; list $a $b} {{1 2 3} {x 2 3}}
check a-syntax-error-is-raised-when-it-is-reached {catch {eval {set n 1; set y "oops}}; if 0 {incr}; set n} 1
