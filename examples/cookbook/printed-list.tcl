# Turns a list as JSON or Python prints it into plain words.
while {[gets stdin line] >= 0} {
    set matches [regexp -all -inline {"([^"]*)"|'([^']*)'} $line]
    puts [join [lmap {whole double single} $matches {string cat $double $single}]]
}
