# The `string` command, and others that build or divide text.
source [file join [file dirname [info script]] .. harness cases.tcl]

proc operands {word count} {
    return "
        set s \[string repeat {The quick $word jumps } $count\]end; set t \[string range x\$s 1 end\]
        set padded \"  \$s  \"; set word $word; set absent zebra; set i 7; set n 3
        set map {quick slow $word dog & &amp;}; set pattern *$word*end; set words \[split \$s\]"
}
sweep [dict create \
    small [operands fox 1] large [operands fox 200] \
    {small Unicode} [operands f\u00f6\u4e16 1] {large Unicode} [operands f\u00f6\u4e16 200]] {
    set u {}; append u $s $word $s
    string bytelength $s
    string cat $s $word
    string compare $s $t
    string compare -nocase $s $t
    string equal $s $t
    string equal -nocase $s $t
    string equal -length $i $s $t
    string first $absent $s
    string first $word $s $i
    string index $s $i
    string index $s end-1
    string is print $s
    string is ascii $s
    string is list $s
    string last $absent $s
    string length $s
    string map $map $s
    string map -nocase $map $s
    string match $pattern $s
    string match -nocase $pattern $s
    string match {*[xyz]?q*} $s
    string range $s $i end-1
    string repeat $s $n
    string replace $s $n $i $word
    string reverse $s
    string tolower $s
    string totitle $s
    string toupper $s
    string trim $padded
    string trimleft $s ehT
    string trimright $padded
    string wordend $s $i
    string wordstart $s $i
    split $s
    split $s {}
    split $s ue
    join $words ,
    concat $padded $s
    subst {$word: [string length $s] $s}
    encoding convertto utf-8 $s
}
sweep {small {set i [string cat 123 45]; set d [string cat 1. 5e3]; set w hello; set b yes}} {
    string is integer -strict $i
    string is wideinteger $i
    string is entier $w
    string is double $d
    string is boolean $b
    string is true $b
    string is alpha $w
    string is alnum $w
    string is digit $i
    string is xdigit $i
    string is space $w
    string is lower $w
    string is upper -failindex at $w
    string is wordchar $w
}
