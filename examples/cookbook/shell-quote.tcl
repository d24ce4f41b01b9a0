# Quotes each line as one argument for a POSIX shell, and has the shell show what it received.
proc quote {word} {
    return '[string map {' {'\''}} $word]'
}
set command "printf '<%s>\\n' [join [lmap line [split [read -nonewline stdin] \n] {quote $line}]]"
puts $command
puts [exec sh -c $command]
