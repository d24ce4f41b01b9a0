# Channels on files and pipes: buffering, line ends, encodings, positions and copying.

proc save {bytes {name data}} {
    set f [open $name wb]
    puts -nonewline $f $bytes
    close $f
    return $name
}
proc bytes {{name data}} {with f [open $name rb] {read $f}}
proc with {variable channel body} {
    upvar 1 $variable f
    set f $channel
    try {uplevel 1 $body} finally {close $channel}
}

check gets-accepts-every-line-end {
    with f [open [save "a\nb\r\nc\rd"]] {list [gets $f] [gets $f] [gets $f] [eof $f] [gets $f] [eof $f] [gets $f x]}
} {a b c 0 d 1 -1}
check gets-counts-characters {with f [open [save "\xc3\xa9\xe2\x82\xac\n"]] {gets $f line}} 2
check tell-is-past-a-line-end-split-between-buffers {
    with f [open [save "123456789\r\nnext"]] {fconfigure $f -buffersize 10; gets $f; tell $f}
} 11
check a-character-may-straddle-buffers {
    with f [open [save "a\xe2\x82\xacb"]] {fconfigure $f -buffersize 2; list [read $f 2] [read $f]}
} "a\u20ac b"
check the-encoding-may-change-between-reads {
    with f [open [save "\xc3\xa9\n\xc3\xa9"]] {
        set first [gets $f]
        fconfigure $f -translation binary
        list $first [read $f]
    }
} "\xe9 \xc3\xa9"
check a-data-channel-keeps-a-byte-order-mark {with f [open [save "\xef\xbb\xbfa"]] {read $f}} \ufeffa
check utf-16-lines-are-cut-at-characters {
    with f [open data w] {fconfigure $f -encoding unicode -translation crlf; puts $f \u0a0d\nb}
    with f [open data] {fconfigure $f -encoding unicode; list [gets $f] [gets $f]}
} "\u0a0d b"
check eofchar-holds-until-it-is-changed {
    with f [open [save "ab=cd"]] {
        fconfigure $f -eofchar =
        set seen [list [read $f] [read $f] [eof $f] [tell $f]]
        fconfigure $f -eofchar {}
        lappend seen [read $f]
    }
} {ab {} 1 2 =cd}
check only-full-buffers-are-written {
    with f [open data w] {
        fconfigure $f -buffersize 10
        puts -nonewline $f [string repeat x 25]
        list [file size data] [chan pending output $f] [tell $f]
    }
} {20 5 25}
check writing-starts-where-reading-stopped {
    with f [open [save "one\ntwo\nthree\n"] r+] {gets $f; puts $f TWO; gets $f}
    bytes
} "one\nTWO\nthree\n"
check append-mode-starts-at-the-end {with f [open [save abc] a] {tell $f}} 3
check truncate-defaults-to-the-position {with f [open [save abcdef] r+] {read $f 2; chan truncate $f}; bytes} ab
check reading-goes-on-when-a-file-grows {
    with f [open [save a]] {read $f; with g [open data a] {puts -nonewline $g b}; read $f}
} b
check large-binary-data-survives {
    set data [string repeat \x00\x80\xff\r\n\xc3 50000]
    expr {[bytes [save $data]] eq $data}
} 1
check-error a-missing-file-is-named {open nowhere} {couldn't open "nowhere": no such file or directory}
check a-missing-file-has-a-posix-code {catch {open nowhere} - options; dict get $options -errorcode} \
    {POSIX ENOENT {no such file or directory}}
check-error a-bad-access-mode-is-refused {open data rw} {illegal access mode "rw"}
check-error a-closed-channel-is-unknown {gets file99} {can not find channel named "file99"}
check fconfigure-lists-both-directions {with f [open data w+] {fconfigure $f}} \
    {-blocking 1 -buffering full -buffersize 4096 -encoding utf-8 -eofchar {{} {}} -translation {auto lf}}

check a-partial-line-blocks {
    lassign [chan pipe] r w
    fconfigure $r -blocking 0
    puts -nonewline $w par; flush $w
    set seen [list [gets $r x] [fblocked $r]]
    puts $w tial; close $w
    with r $r {lappend seen [gets $r] [fblocked $r]}
} {-1 1 partial 0}
check the-eofchar-does-not-block {
    with f [open [save a=b]] {fconfigure $f -blocking 0 -eofchar =; list [read $f] [eof $f] [fblocked $f]}
} {a 1 0}
check a-closed-pipe-is-an-error {
    lassign [chan pipe] r w
    close $r
    puts $w x
    catch {flush $w} - options
    close $w
    dict get $options -errorcode
} {POSIX EPIPE {broken pipe}}
check output-that-would-block-is-sent-after-close {
    lassign [chan pipe] r w
    foreach end [list $r $w] {fconfigure $end -blocking 0}
    puts -nonewline $w [string repeat x 500000]
    close $w
    set ::count 0
    fileevent $r readable "incr ::count \[string length \[read $r]]; if {\[eof $r]} {close $r; set ::done 1}"
    vwait ::done
    set ::count
} 500000

check fcopy-converts-encodings-and-line-ends {
    with from [open [save "\xe9\r\n"]] {
        fconfigure $from -encoding iso8859-1
        with to [open copy w] {fcopy $from $to}
    }
    bytes copy
} "\xc3\xa9\n"
check fcopy-in-the-background-reports-its-count {
    with from [open [save abcdef]] {
        with to [open copy w] {
            fcopy $from $to -size 4 -command {set ::done}
            set busy [catch {gets $from}]
            vwait ::done
            list $busy $::done [read $from] [fconfigure $from -blocking]
        }
    }
} {1 4 ef 1}

proc memory {method channel args} {
    switch $method {
        initialize {return {initialize finalize watch read write}}
        read {set data $::memory; set ::memory ""; return $data}
        write {append ::memory [lindex $args 0]; string length [lindex $args 0]}
    }
}
check a-reflected-channel-reads-what-it-wrote {
    set ::memory ""
    with f [chan create {read write} memory] {puts $f \u20ac; flush $f; list [string length $::memory] [gets $f]}
} "4 \u20ac"
check postevent-runs-the-handler {
    with f [chan create read memory] {
        set ::seen no
        fileevent $f readable {set ::seen yes}
        chan postevent $f read
        update
        set ::seen
    }
} yes
check a-handler-may-close-its-channel {
    read [chan create read {apply {{method channel args} {
        if {$method eq "read"} {close $channel}
        if {$method eq "initialize"} {return {initialize finalize watch read}}
    }}}]
} {}
check-error data-for-a-closed-channel-is-an-error {
    catch {read [chan create read {apply {{method channel args} {
        if {$method eq "read"} {close $channel; return a}
        if {$method eq "initialize"} {return {initialize finalize watch read}}
    }}}] 1} message
    error [lindex [split $message :] end]
} { invalid argument}
proc shout {method handle args} {
    switch $method {
        initialize {return {initialize finalize read write flush}}
        read {string tolower [lindex $args 0]}
        write {string toupper [lindex $args 0]}
        flush {return !}
    }
}
check a-transform-applies-until-it-is-popped {
    with f [open data w] {puts $f a; chan push $f shout; puts $f b; chan pop $f; puts $f c}
    bytes
} "a\nB\n!c\n"
check a-transform-sees-input-that-was-read-ahead {
    with f [open [save "A\nB\n"]] {set first [gets $f]; chan push $f shout; list $first [gets $f]}
} {A b}

only-rachis {
    check whole-files-are-written-and-read {
        writeFile data binary \xff\r\n
        list [readFile data binary] [readFile data]
    } [list \xff\r\n \xff\n]
    check foreachLine-obeys-break-and-continue {
        writeFile data a\nb\nc\nd\n
        foreachLine line data {if {$line eq "b"} continue; if {$line eq "d"} break; lappend seen $line}
        set seen
    } {a c}
    check the-stack-of-transforms-is-bounded {
        with f [open data w] {catch {while 1 {chan push $f shout}} message; string match {too many*} $message}
    } 1
}

check long-text-is-not-cut-inside-a-pair-of-surrogates {
    lsort -unique [lmap length {65532 65533 65534 65535 65536} {
        set text [string repeat a $length][format %c%c 0xd83d 0xde00]
        set file [open pair.txt w+]
        fconfigure $file -encoding utf-8
        puts -nonewline $file $text
        fconfigure $file -translation binary
        seek $file $length
        set written [read $file]
        close $file
        set converted [string range [encoding convertto utf-8 $text] $length end]
        list [binary encode hex $written] [binary encode hex $converted]
    }]
} {{f09f9880 f09f9880}}
