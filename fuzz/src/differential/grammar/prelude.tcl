set Log {}; set Unset {}; set Fuel {calls 60}
proc note args {dict append ::Log text $args \n; return}
proc tick {} {dict incr ::Fuel calls -1; lrepeat {*}[dict values $::Fuel]}
proc gone {name key op} {dict incr ::Unset ${name}($key)}
proc report {} {string cat {*}[dict values $::Log] [lsort -stride 2 $::Unset]}
foreach Home {::x ::y ::} {namespace eval $Home {
    variable n 3 m -7 s abc t {x y} l {1 b {c d}} k {4 2 9} d {a 1 b {c 2}} a
    array set a {0 5 a 6}
    namespace export *
}}
