# The `format`, `scan`, `binary` and `clock` commands.
source [file join [file dirname [info script]] .. harness cases.tcl]

sweep {small {set i 48879; set x 3.14159; set s hello; set u h\u00e9llo; set big [expr {2**100}]}} {
    format %d $i
    format %08x $i
    format %b $i
    format %c $i
    format %lld $big
    format %.2f $x
    format %e $x
    format %g $x
    format %s $s
    format %-12s/%5.3s $u $u
    format {%2$s %1$s} $s $u
    format {%s: %5d items at %8.3f each} $s $i $x
    string length [expr {$x * $i}]
}
sweep {small {set i "48879 "; set x "3.14159 "; set u \u00e9; set line {width 120 2.5}; set time 12:34:56}} {
    scan $i %d
    scan $i %x n
    scan $x %f
    scan $u %c
    scan $line {%s %d %f} name n real
    scan $line {%[a-z] %n}
    scan $time %d:%d:%d
}
proc operands {count} {
    return "
        for {set i 0} {\$i < $count} {incr i} {lappend l \[expr {\$i * 7919 % 30011}\]}
        set b \[binary format i* \$l\]; set hex \[binary encode hex \$b\]
        set base64 \[binary encode base64 \$b\]; set uu \[binary encode uuencode \$b\]"
}
sweep [dict create small [operands 4] large [operands 1000]] {
    binary format c* $l
    binary format S* $l
    binary format i* $l
    binary format w* $l
    binary format d* $l
    binary format H* $hex
    binary format a*x2A8 $b $hex
    binary format IS $i $i
    binary scan $b cu* v; set v
    binary scan $b S* v; set v
    binary scan $b I* v; set v
    binary scan $b H* v; set v
    binary scan $b B* v; set v
    binary scan $b @4a4Su v w; set w
    binary encode base64 $b
    binary encode hex $b
    binary encode uuencode $b
    binary decode base64 $base64
    binary decode hex $hex
    binary decode uuencode $uu
    string range $b 2 end
    string index $b 5
    set v $b; append v $b
}
sweep {small {set t 1700000000; set date {2023-11-14 22:13:20}}} {
    expr {[clock seconds] > 0}
    expr {[clock milliseconds] > 0}
    expr {[clock clicks] != 0}
    clock format $t -gmt 1
    clock format $t -format {%Y-%m-%d %H:%M:%S} -timezone :America/New_York
    clock scan $date -format {%Y-%m-%d %H:%M:%S} -gmt 1
    clock scan $date -gmt 1
    clock add $t 1 month 2 days -gmt 1
}
