# Walks along a string that is not ASCII.
source [file join [file dirname [info script]] .. harness cases.tcl]

set text {set s [string repeat "caf\u00e9 \u4e16 " $n]}
cliff {string index} 1000 $text {
    for {set i 0} {$i < [string length $s]} {incr i} {
        if {[string index $s $i] eq " "} {incr spaces}
    }
    set spaces
}
cliff {string first} 1000 $text {
    for {set i 0} {[set i [string first " " $s $i]] >= 0} {incr i} {incr sum $i}
    set sum
}
cliff {append and string index} 1000 {} {
    for {set i 0} {$i < $n} {incr i} {append s \u00e9x; set c [string index $s $i]}
    set c
}
cliff {regexp -start} 500 $text {
    for {set i 0} {[regexp -start $i -indices {\S+} $s at]} {set i [expr {[lindex $at 1] + 1}]} {
        incr words
    }
    set words
}
cliff {regexp -all -indices} 500 $text {regexp -all -inline -indices {\S+} $s}
cliff {regsub -all} 500 $text {regsub -all {(\S+) } $s {<\1>}}
