# The list commands.

check lassign-returns-the-rest {list [lassign {a b c} x] $x [lassign a x y] $y} {{b c} a {} {}}
check lrepeat-repeats-a-group {list [lrepeat 2 a {b c}] [lrepeat 0 a] [lreverse {a {b c}}]} {{a {b c} a {b c}} {} {{b c} a}}
check-error lrepeat-refuses-a-negative-count {lrepeat -1 a} {bad count "-1": must be integer >= 0}

check lsort-is-stable-both-ways {lsort -decreasing -integer {1 02 01 2}} {02 2 1 01}
check lsort-unique-keeps-the-last {lsort -unique -nocase {a B A b}} {A b}
check lsort-dictionary-reads-numbers {lsort -dictionary {x10 X9 x9 x09}} {X9 x9 x09 x10}
check lsort-moves-groups {lsort -stride 2 -index 1 -real -indices {a 2.5 b -1}} {2 3 0 1}
check lsort-shows-a-command-the-usual-pairs {
    proc watch {a b} {upvar 1 seen seen; lappend seen $a$b; expr {$a - $b}}
    list [lsort -command watch {3 1 2 5 4}] $seen
} {{1 2 3 4 5} {31 25 12 32 35 14 24 34 54}}
check lsort-traces-a-failed-comparison {
    proc refuse {a b} {error no}
    catch {lsort -command refuse {a {b c}}}
    string match {*"refuse a {b c}"*(-compare command)*} $::errorInfo
} 1
check-error lsort-needs-an-integer-order {lsort -command list {a b}} {-compare command returned non-integer result}
check-error lsort-names-a-short-sublist {lsort -index 1 {{a b} c}} {element 1 missing from sublist "c"}

check lsearch-modes {
    set l {ab A* 010 8}
    list [lsearch $l A*] [lsearch -nocase $l A*] [lsearch -exact -integer -start 2 $l 8] [lsearch -regexp $l {^\d$}]
} {1 0 2 3}
check lsearch-collects {lsearch -all -inline -not -index 0 -subindices {{a 1} {b 2} {c 3}} b} {a c}
check lsearch-bisects {lsearch -bisect -integer -decreasing {9 5 5 1} 3} 2

only-rachis {
    check lsearch-steps-over-groups {
        list [lsearch -stride 2 {a b b c} b] [lsearch -stride 2 -index 1 -inline {a b b c} c]
    } {2 {b c}}
    check lseq-forms {
        list [lseq 3] [lseq 3 by 2] [lseq 3 1] [lseq 1 7 3] [lseq 1 to 2 by 0.5] [lseq 5 count 2 by -1] [lseq 1+1]
    } {{0 1 2} {0 2 4} {3 2 1} {1 4 7} {1.0 1.5 2.0} {5 4} {0 1}}
    check-error lseq-needs-a-value-after-a-keyword {lseq 1 to} {missing "to" value.}
    check lpop-follows-a-path {
        set l {a {b c} d}
        list [lpop l 1 0] [lpop l] $l
    } {b d {a c}}
    check a-failed-lpop-changes-nothing {
        set l {a  b}
        list [catch {lpop l 2} message] $message $l
    } {1 {index "2" out of range} {a  b}}
    check lremove-ignores-repeats-and-strays {lremove {a b c d} end 1 1 9} {a c}
    check ledit-leaves-a-copy-alone {
        set l [set copy {a b c}]
        list [ledit l 1 1 x y] $copy
    } {{a x y c} {a b c}}
}
check lsearch-ignores-only-the-case-of-letters {
    list [lsearch -exact -nocase {a\{ b A\[ a\[} a\[] [lsearch -exact -nocase -not {a A b} a] \
        [lsearch -exact -nocase -start 1 -all [list ab 1 AB \u00e9 aB] Ab]
} {2 2 {2 4}}
