# Runs a script on each of many files, with one process to a core.
#     rachis all-cores.tcl SCRIPT FILE...
# Each file is the standard input of one run. The outputs are printed in the order of the files.
set files [lassign $argv script]
set waiting $files
set running 0

proc start {} {
    global waiting running script
    set waiting [lassign $waiting file]
    set pipe [open |[list [info nameofexecutable] $script < $file 2>@stderr]]
    chan configure $pipe -blocking 0
    chan event $pipe readable [list collect $pipe $file]
    incr running
}

proc collect {pipe file} {
    append ::output($file) [read $pipe]
    if {[eof $pipe]} {
        chan configure $pipe -blocking 1
        if {[catch {close $pipe} message]} {
            puts stderr "$file: $message"
            set ::failed 1
        }
        incr ::running -1
    }
}

set cores [exec getconf _NPROCESSORS_ONLN]
while {[llength $waiting] || $running} {
    if {[llength $waiting] && $running < $cores} start else {vwait running}
}
foreach file $files {
    puts -nonewline $output($file)
}
exit [info exists failed]
