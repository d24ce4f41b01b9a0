# Prints a list of rows, with each column as wide as its widest cell.
set matrix [read stdin]
set widths {}
foreach row $matrix {
    set widths [lmap cell $row width $widths {
        expr {max([string length $cell], $width eq "" ? 0 : $width)}
    }]
}
foreach row $matrix {
    puts [join [lmap cell $row width $widths {format %*s $width $cell}] "  "]
}
