# Parses YAML.
package require yaml
for {set i 0} {$i < 250} {incr i} {
    append text "- name: host$i\n  port: [expr {8000 + $i}]\n  tags: \[web, \"zone $i\"\]\n"
    append text "  limits:\n    cpu: 1.5\n    enabled: true\n"
}
puts [zlib crc32 [yaml::yaml2dict $text]]
