# Decodes URL-encoded text with tcllib.
package require uri::urn
while {[gets stdin line] >= 0} {
    puts [uri::urn::unquote [string map {+ { }} $line]]
}
