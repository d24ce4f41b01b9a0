# Wraps, indents and tabifies text.
package require textutil
set text [string repeat "It was the best of times, it was the worst of times, it was the age of wisdom. " 20]
for {set i 0} {$i < 200} {incr i} {
    set wrapped [textutil::adjust $text -length [expr {40 + $i % 30}] -justify plain]
    set indented [textutil::indent $wrapped "        "]
    append all [textutil::undent [textutil::untabify2 [textutil::tabify2 $indented]]]
    append all [textutil::splitx $wrapped {[,.]\s*}]
}
puts [zlib crc32 $all]
