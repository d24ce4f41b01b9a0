# Checks each field of a CSV file against its column's pattern.
proc fields {line} {
    set matches [regexp -all -inline {,(?:"((?:[^"]|"")*)"|([^,"]*))} ,$line]
    lmap {whole quoted plain} $matches {string map {{""} {"}} $quoted$plain}
}
set rules {name {\S} age {^\d{1,3}$} email {^[^@ ]+@[^@ ]+$}}
set columns [fields [gets stdin]]
for {set number 2} {[gets stdin line] >= 0} {incr number} {
    foreach column $columns value [fields $line] {
        if {$column eq "" || ![regexp [dict get $rules $column] $value]} {
            puts "line $number: bad [expr {$column eq "" ? "extra field" : $column}] \"$value\""
        }
    }
}
