check regexp-sets-variables-for-groups {
    list [regexp {(\w+)@(x)?(\w+)} "to ann@host" all user x host extra] $all $user $x $host $extra
} {1 ann@host ann {} host {}}
check regexp-leaves-variables-alone-without-a-match {set m old; list [regexp x abc m] $m} {0 old}
check regexp-all-leaves-the-last-match {list [regexp -all {(\d)x} "1x 2x 3" m d] $m $d} {2 2x 2}
check regexp-indices-count-characters {
    regexp -all -inline -indices {(x)?b} "\u00e9b\u4e4eb"
} {{1 1} {-1 -1} {3 3} {-1 -1}}
check regexp-start-hides-what-precedes {
    list [regexp -start 1 {\Ab} ab] [regexp -start 1 ^b ab] [regexp -start 2 ^b a\nb] [regexp -start 1 {\mb} ab]
} {1 0 1 1}
check regexp-start-may-lie-past-the-end {regexp -start 5 -inline -indices b* abc} {{5 4}}
check regexp-start-end-is-after-the-last-character {regexp -start end-1 -inline . abc} c
check regexp-line-options-are-separate {
    lmap option {-line -linestop -lineanchor} {regexp -inline $option {^b.*} "a\nb\nc"}
} [list b {} [list b\nc]]
check regexp-caches-a-pattern-per-flags {
    set pattern {a pattern long enough to cache}
    set text [string toupper $pattern]
    list [regexp $pattern $text] [regexp -nocase $pattern $text] [regexp $pattern $text]
} {0 1 0}
check regexp-about-counts-groups {regexp -about {(a)(?:b)}} {1 REG_UNONPOSIX}
check regexp-reports-a-bad-pattern {
    catch {regexp a( a} message options
    list $message [dict get $options -errorcode]
} {{couldn't compile regular expression pattern: parentheses () not balanced} {REGEXP REG_EPAREN {parentheses () not balanced}}}
check regexp-inline-takes-no-variables {
    catch {regexp -inline a a m} message options
    list $message [dict get $options -errorcode]
} {{regexp match variables not allowed when using -inline} {TCL OPERATION REGEXP MIX_VAR_INLINE}}
check-error regexp-options-are-not-abbreviated {regexp -ind a a m} \
    {bad option "-ind": must be -all, -about, -indices, -inline, -expanded, -line, -linestop, -lineanchor, -nocase, -start, or --}

check regsub-returns-the-string-or-the-count {
    list [regsub -all {(\w)(\d)} "a1 b2" {\2\1}] [regsub x abc y out] $out
} {{1a 2b} 0 abc}
check regsub-start-keeps-the-prefix {regsub -all -start 2 a aaaa <&>} aa<a><a>
check regsub-matches-nothing-past-the-end {regsub -start 5 b* abc x} abc
check-error regsub-needs-a-spec {regsub -all a b} \
    {wrong # args: should be "regsub ?-option ...? exp string subSpec ?varName?"}

only-rachis {
    check regsub-command-receives-the-groups {regsub -all -command {(\d)(x)?} "1x 2" {list =}} {= 1x 1 x = 2 2 {}}
    check regsub-command-may-use-the-same-pattern {
        regsub -all -command {(a*)*b} "ab aab" {apply {{all _} {regexp -all {(a*)*b} $all$all}}}
    } {2 2}
    check-error regsub-command-needs-a-prefix {regsub -command a a {}} \
        {command prefix must be a list of at least one element}
}
