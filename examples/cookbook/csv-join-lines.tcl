# Puts each CSV record on one line. A record goes on while it has an odd number of quotes.
set lines {}
set quotes 0
while {[gets stdin line] >= 0} {
    lappend lines $line
    if {[incr quotes [regexp -all {"} $line]] % 2 == 0} {
        puts [join $lines " "]
        set lines {}
    }
}
if {[llength $lines]} {
    error "a quoted field is never closed: [lindex $lines 0]"
}
