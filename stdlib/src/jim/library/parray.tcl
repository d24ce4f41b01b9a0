# Prints the elements of an array in order, with their values in a column.
proc parray {arrayname {pattern *} {puts puts}} {
    upvar 1 $arrayname array
    set labels [lmap key [lsort [array names array $pattern]] {list "${arrayname}($key)" $key}]
    set width 0
    foreach label $labels {
        set width $(max($width, [string length [lindex $label 0]]))
    }
    foreach label $labels {
        $puts [format "%-*s = %s" $width [lindex $label 0] $array([lindex $label 1])]
    }
}
