# Regular expressions.
source [file join [file dirname [info script]] .. harness cases.tcl]

proc operands {word count} {
    return "set s \[string repeat {The quick $word jumps 12 times, } $count\]; append s {to bob@example.com on 2024-03-15}"
}
sweep [dict create \
    small [operands fox 1] large [operands fox 50] \
    {small Unicode} [operands f\u00f6\u4e16 1] {large Unicode} [operands f\u00f6\u4e16 50]] {
    regexp {example} $s
    regexp {^The} $s
    regexp {\d+$} $s
    regexp -nocase {EXAMPLE\.(com|org)} $s
    regexp {(\w+)@(\w+)\.com} $s all user host
    regexp -indices {(\d{4})-(\d\d)-(\d\d)} $s all y m d
    regexp {^(.*) (.*)$} $s all head tail
    regexp {^(.*?)\s+(.*?)$} $s all head tail
    regexp {(\w+\s*)+,} $s all last
    regexp {(\w)\1} $s
    regexp {\mon\M(?= \d)} $s
    regexp -line -start 4 {[a-z]+$} $s
    regexp -all {[aeiou]} $s
    regexp -all -inline {\w+} $s
    regsub {quick} $s slow
    regsub -all {\s+} $s _
    regsub -all {(\w+) (\w+)} $s {\2 \1}
    regsub -all -nocase {the|times} $s {<&>}
}
