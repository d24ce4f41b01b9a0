# Creating many commands, then destroying them.
source [file join [file dirname [info script]] .. harness cases.tcl]

oo::class create Point {constructor {} {my variable x; set x 0}}
foreach {name create destroy} {
    procs      {proc p$i {} {return 1}}      {rename p$i {}}
    objects    {Point create p$i}            {p$i destroy}
    coroutines {coroutine p$i apply {{} yield}} {p$i}
    namespaces {namespace eval p$i {}}       {namespace delete p$i}
} {
    cliff $name 500 {} "
        for {set i 0} {\$i < \$n} {incr i} {$create}
        for {set i 0} {\$i < \$n} {incr i} {$destroy}
        info commands p1*"
}
