# Writes and parses CSV.
package require csv
proc main {} {
    for {set i 0} {$i < 20000} {incr i} {
        set line [csv::join [list $i "Smith, J" "said \"$i\"" 12.5 plain]]
        incr size [string length [lindex [csv::split $line] 2]]
    }
    puts $size
}
main
