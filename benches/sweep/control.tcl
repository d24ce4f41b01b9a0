# Control structures, calls and dynamic code.
source [file join [file dirname [info script]] .. harness cases.tcl]

proc identity {x} {return $x}
proc optional {x {y 1} args} {return $y}
proc bump {name} {upvar 1 $name v; incr v}
proc run {script} {uplevel 1 $script}
proc tail {x} {tailcall identity $x}
proc fail {} {return -code error -errorcode {MY CODE} failed}
proc useGlobal {} {global total; set total 1}
namespace eval tool {
    variable count 0
    proc next {} {variable count; expr {$count + 1}}
    namespace export next
    namespace ensemble create
}
interp alias {} aliased {} identity
coroutine generator apply {{} {while 1 {yield 1}}}
oo::class create Base {method get {x} {return $x}}
oo::class create Derived {superclass Base; method get {x} {next $x}}
Base create base
Derived create derived

sweep {small {
    set i 5; set x 2.5; set s gamma; set l {1 2 3 4 5 6 7 8}; set name i
    set command [list identity $i]; set script {incr i}; set sum {$i + 1}; set lambda {x {incr x}}
}} {
    if {$i < 3} {set s} elseif {$i < 9} {set x} else {set i}
    for {set j 0} {$j < $i} {incr j} {if {$j == 1} continue}
    set j 0; while 1 {if {[incr j] > $i} break}
    foreach e $l {set last $e}
    foreach {a b} $l c $l {set last $c}
    lmap e $l {expr {$e * 2}}
    switch $s {alpha {set i} beta {set x} gamma {set s}}
    switch -glob $s {a* {set i} *z {set x} g*a {set s}}
    switch -regexp $s {^a {set i} z$ {set x} m+a {set s}}
    switch -nocase $s {ALPHA {set i} GAMMA {set s}}
    catch {set i}
    catch {error $s}
    catch fail message options
    try {set i} finally {set x}
    try {throw {MY CODE} $s} trap MY message {set message}
    expr {$i * $i + $i / 2}
    expr {sqrt($x) + sin($x) + max($i, $x)}
    expr {$i ** 50 % 1000003}
    expr $sum
    expr $i + 1
    tcl::mathop::+ {*}$l
    eval $command
    eval $script
    eval identity $i
    {*}$command
    set $name
    identity $i
    optional $i $i $i
    aliased $i
    apply $lambda $i
    bump i
    run $script
    tail $i
    useGlobal
    tool next
    tool::next
    namespace eval tool {set count}
    namespace current
    namespace which identity
    namespace tail ::tool::$s
    info exists i
    info level 0
    info commands identity
    info complete $script
    set v 1; unset v
    proc made {} $script
    generator
    coroutine once identity $i
    base get $i
    derived get $i
    [Base new] destroy
    after cancel [after 1000 $script]
}
