# format, scan and binary.

check format-pads-and-rounds {format {%5s|%-5d|%05.1f|%#x|%g} ab 12 2.25 255 1e6} {   ab|12   |002.2|0xff|1e+06}
check format-reorders {format {%2$s %1$s %2$s} a b} {b a b}
check format-keeps-big-integers {format %llx [expr {1 << 70}]} 400000000000000000
check format-drops-a-precision-without-its-point {format %5*d|%*3s 3 1 2 abcd} {    1|abcd}
check-error format-refuses-a-mixture {format {%1$s %s} a b} {cannot mix "%" and "%n$" conversion specifiers}
check-error format-refuses-a-huge-width {format %2147483648d 1} {max size for a Tcl value exceeded}
check format-joins-plain-strings {
    set x 1
    list [format %s $x] [format {<%s|%s>%%s} $x [incr x]] [format %s%s {} a$x] [format %s 010] [format {}]
} {1 <1|2>%s a2 010 {}}
check format-evaluates-arguments-that-it-does-not-print {set x 1; list [format %s a [incr x]] $x} {a 2}
check-error format-wants-an-argument-for-each-string {format %s%s a} \
    {not enough arguments for all format specifiers}

check scan-sets-only-what-it-reaches {
    set b old
    list [scan {12 x} {%d %d} a b] $a $b [scan {} %d a]
} {1 12 old -1}
check scan-goes-on-past-a-bad-variable {
    set a(x) 1
    list [catch {scan {1 2} {%d %d} a b} message] $message $b
} {1 {can't set "a": variable is array} 2}
check scan-lists-its-results {scan key=1.5e2, {%[a-z]=%f%c%d}} {key 150.0 44 {}}
check-error scan-counts-its-variables {scan 1 %d a b} {variable is not assigned by any conversion specifiers}

check binary-round-trips {
    set bytes [binary format A4Su2qB3 ab {1 65535} 0.5 101]
    list [binary scan $bytes A4Su2qB3c a b c d e] $a $b $c $d
} {4 ab {1 65535} 0.5 101}
check binary-scan-may-overwrite-its-input {
    set data [binary format c2 {200 201}]
    binary scan $data cucu data other
    list $data $other
} {200 201}
check binary-encodes {
    list [binary encode hex \xff\0] [binary encode base64 -maxlen 4 -wrapchar | abcd] [binary decode uuencode "#86)C"]
} {ff00 YWJj|ZA== abc}
check an-empty-uuencoded-line-holds-nothing {binary decode uuencode { 8}} {}
check-error encodings-have-no-abbreviations {binary encode b a} \
    {unknown subcommand "b": must be base64, hex, or uuencode}
check-error encoder-options-come-in-pairs {binary encode base64 -maxlen a} \
    {wrong # args: should be "binary encode base64 ?-maxlen len? ?-wrapchar char? data"}
only-rachis {
    check-error scan-survives-a-huge-position {scan a {%214748364724$s%1$+}} {bad scan conversion character "+"}
}
