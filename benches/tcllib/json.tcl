# Parses and writes JSON.
package require json
package require json::write
json::SwitchTo tcl
for {set i 0} {$i < 300} {incr i} {
    lappend records [json::write object id $i name [json::write string "user \"$i\""] \
        tags [json::write array {"a"} {"b"} true null] score [expr {$i * 1.5}]]
}
set text [json::write array {*}$records]
for {set i 0} {$i < 6} {incr i} {set parsed [json::json2dict $text]}
puts [zlib crc32 $parsed]
