# Prints the three commonest words of the files named as arguments, or of a sample.
proc commonest {text count} {
    set counts {}
    foreach word [regexp -all -inline {\w+} [string tolower $text]] {
        dict incr counts $word
    }
    lrange [lsort -stride 2 -index 1 -integer -decreasing $counts] 0 [expr {2 * $count - 1}]
}

set text "The shaft of a feather is the rachis. The barbs of a feather branch from the rachis."
if {$argc > 0} {
    set text [join [lmap path $argv {readFile $path}] \n]
}
foreach {word count} [commonest $text 3] {
    puts [format "%-8s %d" $word $count]
}
