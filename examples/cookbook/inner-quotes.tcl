# Removes the double quotes inside a quoted string, in two ways.
while {[gets stdin line] >= 0} {
    set inside [string range $line 1 end-1]
    puts "\"[string map {\" {}} $inside]\""
    # Any quote that has a character on each side.
    puts [regsub -all {(.)"+(?=.)} $line {\1}]
}
