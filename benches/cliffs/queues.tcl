# A list used as a stack or a queue, emptied or kept at its length.
source [file join [file dirname [info script]] .. harness cases.tcl]

foreach {name step} {
    {stack, lreplace}         {set x [lindex $l end]; set l [lreplace $l end end]}
    {stack, lrange}           {set x [lindex $l end]; set l [lrange $l 0 end-1]}
    {stack, lreplace unshared} {set x [lindex $l end]; set l [lreplace $l[set l {}] end end]}
    {stack, push and pop}     {lappend l $i; set x [lindex $l end]; set l [lrange $l 0 end-1]}
    {queue, lreplace}         {set x [lindex $l 0]; set l [lreplace $l 0 0]}
    {queue, lrange}           {set x [lindex $l 0]; set l [lrange $l 1 end]}
    {queue, lassign}          {set l [lassign $l x]}
    {queue, lreplace unshared} {set x [lindex $l 0]; set l [lreplace $l[set l {}] 0 0]}
    {queue, lassign and lappend} {set l [lassign $l x]; lappend l $i}
    {queue, lrange and lappend} {set x [lindex $l 0]; set l [lrange $l 1 end]; lappend l $i}
    {linsert unshared}        {set x $i; set l [linsert $l[set l {}] end $i]}
} {
    cliff $name 600 {for {set i 0} {$i < $n} {incr i} {lappend l $i}} "
        for {set i 0} {\$i < \$n} {incr i} {$step; incr sum \$x}
        list \$sum \$l"
}
