# string, split, join and tcl::prefix.

check compare-takes-options-in-any-order {
    list [string compare -length 2 -nocase ABc abd] [string compare -l -1 abc abd] [string equal -n \u00c9 \u00e9]
} {0 -1 1}
check-error a-lone-dash-is-no-option {string compare - a b} {bad option "-": must be -nocase or -length}
check-error length-needs-a-value {string equal -length a b} \
    {wrong # args: should be "string equal ?-nocase? ?-length int? string1 string2"}
check searches-count-characters {
    set s \u20acab\u20acab
    list [string first b $s 3] [string last ab $s 4] [string first {} $s] [string last a $s -1]
} {5 1 -1 -1}
check case-changes-take-a-range {
    list [string toupper abc -1] [string toupper abc 1 end] [string totitle aBCD 1 2] [string tolower ABC 5]
} {Abc aBC aBcD ABC}
check map-prefers-the-earlier-key {string map {ab 1 a 2 abc 3} abcaab} 1c21
check map-ignores-case {string map -nocase {AB x} aBAb} xx
check-error map-needs-pairs {string map a b} {char map list unbalanced}
check trim-takes-nulls-by-default {list [string trim "\0 a\n"] [string trimleft xyaxy yx]} {a axy}
check replace-may-delete {list [string replace abcd 1 2] [string replace abcd -3 0 X]} {ad Xbcd}
check words-end-at-punctuation {list [string wordstart a_b-cd 2] [string wordend a_b-cd 3]} {0 4}
check is-sets-the-index-only-on-failure {
    set at unset
    list [string is digit -failindex at 12] $at [string is integer -fail at {12 x}] $at
} {1 unset 0 3}
check is-knows-the-sizes-of-integers {
    lmap class {integer wideinteger entier} {string is $class 4294967296}
} {0 1 1}
check-error is-names-the-class-in-its-usage {string is int -failindex a} \
    {wrong # args: should be "string is integer ?-strict? ?-failindex var? str"}
check-error repeat-refuses-a-huge-result {string repeat abc 1000000000} \
    {result exceeds max size for a Tcl value (2147483647 bytes)}
check split-keeps-empty-fields {list [split " a\tb "] [split a,b\;c {;,}] [split ab {}]} {{{} a b {}} {a b c} {a b}}
check join-flattens-one-level {join {a {b {c d}}} -} {a-b {c d}}
check prefix-completes {
    set table {apple apricot banana}
    list [tcl::prefix all $table ap] [tcl::prefix longest $table a] [tcl::prefix match $table b]
} {{apple apricot} ap banana}
check-error prefix-names-the-noun {tcl::prefix match -message fruit {apple apricot} ap} \
    {ambiguous fruit "ap": must be apple or apricot}
check prefix-may-fail-quietly {tcl::prefix match -error {} -exact apple app} {}

only-rachis {
    check insert-counts-end-as-after-the-last {
        list [string insert abc end X] [string insert abc end-1 X] [string insert abc -4 X]
    } {abcX abXc Xabc}
    check in-still-means-index {string in abc 1} b
    check is-dict-places-a-bad-element {list [string is dict -failindex at {a {b}c}] $at} {0 2}
}

check inline-text-commands-read-options-as-the-commands-do {
    set s -nocase
    list [string match -nocase $s] [string match -nocase -NO* $s] [string compare -nocase $s] \
        [string cat -nocase $s x] [string is alpha -strict] [string is digit -strict {}] \
        [regexp -- -n $s] [regexp -nocase -- -N $s] [regexp -nocase CASE $s] [regexp -- c $s m] $m
} {1 1 0 -nocase-nocasex 0 0 1 1 1 1 c}
check an-inline-match-reads-its-pattern-first {
    set p a*
    list [string match $p [set p abc]] [string compare $p [set p b]]
} {1 -1}
check array-exists-follows-the-variable {
    set seen [array exists a]
    set a(x) 1
    lappend seen [array exists a] [array exists a(x)]
    unset a
    set a 1
    lappend seen [array exists a]
} {0 1 0 0}
check a-pattern-may-ask-only-for-a-prefix {
    lmap s {ab abc a 12 {} xab} {
        string cat [string match ab* $s] [regexp {^ab} $s] [string match 1* $s] [regexp {^} $s] [regexp {^a.} $s]
    }
} {11011 11011 00010 00110 00010 00010}
check first-counts-characters {
    list [string first b \u00e9ab] [string first {} a] [string first z a] [string first -nocase a-nocase]
} {2 -1 -1 1}
