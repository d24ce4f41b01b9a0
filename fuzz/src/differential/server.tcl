# Runs each program from standard input in a fresh safe interpreter. A program and its result are
# each sent as a line with a count of bytes, and then that much UTF-8.
fconfigure stdin -translation binary
fconfigure stdout -translation binary
while {[gets stdin length] > 0} {
    set child [interp create -safe]
    $child limit time -seconds [expr {[clock seconds] + 5}]
    catch {$child eval [encoding convertfrom utf-8 [read stdin $length]]} result
    # Running out of time is no answer, just as a crash is none.
    if {$result eq "time limit exceeded"} exit
    interp delete $child
    set result [encoding convertto utf-8 $result]
    puts -nonewline [string length $result]\n$result
    flush stdout
}
