# Prints each quoted part of a line. A backslash protects the character after it.
while {[gets stdin line] >= 0} {
    foreach {whole inside} [regexp -all -inline {"((?:[^"\\]|\\.)*)"} $line] {
        puts [regsub -all {\\(.)} $inside {\1}]
    }
}
