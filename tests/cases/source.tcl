# Script files, in each of the ways that editors save them.

proc run {bytes args} {
    set f [open script.tcl wb]
    puts -nonewline $f $bytes
    close $f
    source {*}$args script.tcl
}
set ::text "list a \\\n  \u00e9 {b\nc}\n"
set ::meaning "a \u00e9 {b\nc}"
set ::saved [encoding convertto utf-8 $::text]

check plain-utf-8 {run $::saved} $::meaning
check utf-8-with-a-mark {run \xef\xbb\xbf$::saved} $::meaning
check windows-line-ends {run [string map {\n \r\n} $::saved]} $::meaning
check no-last-newline {run [string trimright $::saved]} $::meaning
check old-mac-line-ends {run [string map {\n \r} $::saved]} $::meaning
check control-z-ends-the-script {run "$::saved\x1a\xff\{"} $::meaning
check latin-1-bytes {run $::text} $::meaning
check a-stated-encoding-overrides-the-guess {run "list \xc3\xa9" -encoding cp1252} \u00c3\u00a9
check stated-utf-16 {run [encoding convertto unicode \ufeff$::text] -encoding unicode} $::meaning
check return-leaves-the-file {run "return early; error late"} early
check an-error-names-the-file-and-line {
    catch {run "\r\n\r\nerror boom"} - options
    string match {*(file "script.tcl" line 3)*} [dict get $options -errorinfo]
} 1
check-error a-missing-script-is-named {source nowhere} {couldn't read file "nowhere": no such file or directory}

only-rachis {
    check utf-16-little-endian-with-a-mark {run [encoding convertto utf-16le \ufeff$::text]} $::meaning
    check utf-16-big-endian-with-a-mark {run [encoding convertto utf-16be \ufeff$::text]} $::meaning
    check utf-8-in-another-locale {
        encoding system koi8-r
        try {run $::saved} finally {encoding system utf-8}
    } $::meaning
    check-error extensions-cannot-be-loaded {load x.so} {couldn't load file "x.so": C extensions are not supported}
}
