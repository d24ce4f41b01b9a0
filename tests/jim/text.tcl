# Strings of bytes, lists, and regular expressions.
check hex-and-octal-escapes-are-bytes {list [string bytelength \xff\377] [string equal \xc2\xb5 \u00b5]} {2 1}
check escapes-in-lists-are-bytes {string bytelength [lindex {a \xff} 1]} 1
check code-points-in-braces {string equal \u{41}1 A1} 1
check stray-bytes-pass-through {
    set s "\xffa\xfe"
    lmap changed [list [string toupper $s] [string reverse $s] [join [split $s {}] {}] [regsub a $s b] [format %s $s]] {
        string bytelength $changed
    }
} {3 3 3 3 3}
check byterange-cuts-characters {string equal [string byterange \u00b5\u00b6 1 2] \xb5\xc2} 1
check classes-are-ascii {list [string is alpha \u00b5] [string is boolean True] [string is integer 089]} {0 0 1}
check trim-removes-nul {string trim "\0 a\0"} a
check a-word-goes-on-after-a-quote {set b 2; set x "a "$b} {a 2}
check braces-keep-a-continuation {string length {a\
b}} 4
check every-string-is-a-list {list [llength "a \{b c"] [lindex {"a"b c} 1] [lindex {a "b c} 1]} {2 b {b c}}
check a-quote-takes-braces {list a\"b} {{a"b}}
check lsearch-is-exact {list [lsearch {ab a*} a*] [lsearch -glob {ab a*} a*]} {1 0}
check lsearch-bool {list [lsearch -bool {a b} b] [lsearch -bool -not {a b} b] [lsearch -all -bool {a b a} a]} {1 0 {1 0 1}}
check lsearch-command {alias same string equal; lsearch -command same -nocase -inline {a B} b} B
check switch-command {alias same string equal; switch -command same b a {list 1} b - c {list 2}} 2
check-error lset-does-not-extend {set l {a b}; lset l 2 c} {list index out of range}
check the-first-alternative-wins {list [regexp -inline {a|ab} ab] [regexp -inline {(a|ab)(c|bcd)?} abcd]} {a {abcd a bcd}}
check each-quantifier-has-its-own-greed {regexp -inline {(a+?)(a*)b*?} aaabb} {aaa a aa}
check a-lazy-group {regexp -inline {(ab)+?(.*)} ababab} {ababab ab abab}
check a-group-keeps-an-earlier-round {regexp -inline {(?:(a)|b)+} ab} {ab a}
check word-edges-and-plain-escapes {list [regexp -inline {\<b\w*\>} "ab bc"] [regexp {^\q\-$} q-]} {bc 1}

only-rachis {
    check characters-not-bytes {
        list [string length \u00b5\u00b6] [format %.1s \u00b5\u00b6] [scan \u00b5 %c] [string toupper \u00e4]
    } [list 2 \u00b5 181 \u00c4]
    check regular-classes-are-ascii {list [regexp {\w} \u00e4] [regexp {^.$} \u00e4]} {0 1}
    check backtracking-stays-linear {regexp {^(a|aa)+(a+)+[bc]} [string repeat a 5000]} 0
    check a-match-after-much-backtracking {regexp -inline {(?:a|aa)+b|(a)c} [string repeat a 60]c} {ac a}
}
check a-last-backslash-is-never-braced {list "a b\\\\" "\\\\a"} "a\\ b\\\\\\\\ {\\\\a}"
