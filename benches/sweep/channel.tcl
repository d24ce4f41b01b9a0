# Channels, on a temporary file.
source [file join [file dirname [info script]] .. harness cases.tcl]

set channel [file tempfile path]
proc operands {word count} {
    return "
        set f \$::channel; set line {The quick $word jumps over the lazy dog}; set n $count
        fconfigure \$f -translation auto -encoding utf-8; seek \$f 0; chan truncate \$f
        set text \[string repeat \$line\\n \$n\]; puts -nonewline \$f \$text; flush \$f"
}
sweep [dict create small [operands fox 2] large [operands fox 500] {large Unicode} [operands f\u00f6\u4e16 500]] {
    seek $f 0; while {[gets $f got] >= 0} {set last $got}; set last
    seek $f 0; read $f
    seek $f 0; while {![eof $f]} {set got [read $f 16]}
    fconfigure $f -translation binary; seek $f 0; read $f
    seek $f 0; for {set i 0} {$i < $n} {incr i} {puts $f $line}; flush $f
    seek $f 0; puts -nonewline $f $text; flush $f
    fconfigure $f -translation crlf; seek $f 0; puts $f $text; tell $f
}
sweep [dict create small [operands fox 2]] {
    eof $f
    tell $f
    fblocked $f
    flush $f
    fconfigure $f -buffering
    fconfigure $f -buffering full
    chan pending input $f
    fileevent $f readable
    close [open $::path]
}
close $channel
file delete $path
