# Drops the CSV rows whose first two fields are equal, quoted or not.
set field {(?:"((?:[^"]|"")*)"|([^,"]*))}
while {[gets stdin line] >= 0} {
    set has_two [regexp "^$field,${field}(?:,|$)" $line -> quoted1 plain1 quoted2 plain2]
    if {!$has_two || "$quoted1$plain1" ne "$quoted2$plain2"} {
        puts $line
    }
}
