# The `dict` and `array` commands.
source [file join [file dirname [info script]] .. harness cases.tcl]

proc operands {prefix count} {
    return "
        for {set i 0} {\$i < $count} {incr i} {dict set d $prefix\$i \$i; lappend pairs $prefix\$i \$i}
        set k ${prefix}3; set absent none; set nested \[dict create outer \$d\]; set few {x 1 y 2}
        array set a \$pairs"
}
# An update ends with `set k`, since keeping its result would make the next one copy the dict.
sweep [dict create small [operands key 6] large [operands key 300] {large Unicode} [operands cl\u00e9 300]] {
    dict set d $k {}; dict append d $k $k; set k
    dict create $k 1 $absent 2
    dict create {*}$pairs
    dict exists $d $absent
    dict filter $d key *1
    dict filter $d value 1*
    dict filter $d script {key value} {expr {$value % 2}}
    dict for {key value} $d {set last $value}
    dict get $d $k
    dict get $nested outer $k
    dict incr d $k; set k
    dict keys $d
    dict keys $d *1
    dict set d $k {}; dict lappend d $k 1; set k
    dict map {key value} $d {incr value}
    dict merge $d $few
    dict remove $d $k
    dict replace $d $k 0
    dict set d $k 1; set k
    dict set nested outer $k 1; set k
    dict size $d
    dict unset d $k; dict set d $k 1; set k
    dict update d $k value {incr value}
    dict values $d
    dict with few {incr y}
    array exists a
    llength [array get a]
    llength [array get a *1]
    llength [array names a]
    llength [array names a *1]
    array names a -exact $k
    llength [array names a -regexp {1$}]
    array set a $pairs
    array set copy $pairs; array unset copy
    array size a
    array unset a $absent*
    set id [array startsearch a]; while {[array anymore a $id]} {array nextelement a $id}; array donesearch a $id
    set a($k)
    incr a($k)
    info exists a($absent)
    unset a($k); set a($k) 1
}
