# Updates in a loop, through each kind of variable.
source [file join [file dirname [info script]] .. harness cases.tcl]

set places {
    local   {{} v}
    global  {{} ::shared}
    element {{} a(key)}
    upvar   {{upvar #0 shared v} v}
}
set updates {
    append       {{} {append @ abc}}
    lappend      {{} {lappend @ $i}}
    lset         {{[lrepeat $n 0]} {lset @ $i $i}}
    {lset nested} {{[list [lrepeat $n 0]]} {lset @ 0 $i $i}}
    {dict set}   {{} {dict set @ $i $i}}
    {dict set nested} {{} {dict set @ inner $i $i}}
    {dict unset} {{[numbered $n]} {dict unset @ $i}}
}
proc numbered {n} {
    for {set i 0} {$i < $n} {incr i} {dict set d $i $i}
    return $d
}
dict for {update how} $updates {
    lassign $how initial step
    dict for {place where} $places {
        lassign $where link variable
        cliff "$update, $place" 3000 "$link; set $variable \"$initial\"" "
            for {set i 0} {\$i < \$n} {incr i} {[string map [list @ $variable] $step]}
            set $variable"
    }
}
