# Reads attributes of the form #name=LENGTH:value. The length lets a value hold anything.
set text [read -nonewline stdin]
set at 0
while {[regexp -start $at {\A#(\w+)=(\d+):} $text header name length]} {
    incr at [string length $header]
    set end [expr {$at + [scan $length %d]}]
    puts "$name: [string range $text $at $end-1]"
    set at $end
}
if {$at != [string length $text]} {
    error "bad attribute at position $at"
}
