# The list commands.
source [file join [file dirname [info script]] .. harness cases.tcl]

proc operands {prefix count} {
    return "
        for {set i 0} {\$i < $count} {incr i} {
            set k \[expr {\$i * 7919 % $count}\]
            lappend l $prefix\$k; lappend ints \$k; lappend reals \$k.5; lappend rows \[list \$k $prefix\$k\]
        }
        set sorted \[lsort \$l\]; set x \[lindex \$l end\]; set i 3; set n $count; set text \[join \$rows \\n\]"
}
sweep [dict create small [operands item 8] large [operands item 500] {large Unicode} [operands \u00e9l\u00e9ment 500]] {
    list $x $i $l
    list {*}$l $x
    llength $l
    llength [string cat $text " "]
    string length [list {*}$rows $x]
    lindex $l $i
    lindex $rows end 1
    lrange $l $i end-1
    linsert $l $i $x
    lreplace $l $i $i $x $x
    lassign $l a b
    lrepeat $n $x
    lreverse $l
    concat $l $l
    join $l
    set m {}; lappend m $x $x $x
    set m $l; lappend m $x
    lset l $i $x; llength $l
    lset rows $i 1 $x; llength $rows
    expr {$x in $l}
    lsearch $l $x
    lsearch -exact $l $x
    lsearch -exact -nocase $l $x
    lsearch -exact -integer $ints $i
    lsearch -all -inline $l *1*
    lsearch -all -not $l $x
    lsearch -regexp $l {7$}
    lsearch -sorted $sorted $x
    lsearch -index 1 $rows $x
    lsort $l
    lsort -decreasing -unique $l
    lsort -nocase $l
    lsort -dictionary $l
    lsort -integer $ints
    lsort -real $reals
    lsort -indices $l
    lsort -integer -index 0 $rows
    lsort -stride 2 $l
    lsort -command {string compare} $l
}
