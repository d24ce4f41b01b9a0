# Handles, sockets on the loopback interface, processes and files.
check a-handle-is-a-command {
    set f [open data w+]
    $f puts -nonewline "a\r\n\xff\n"
    seek $f 0
    list [$f gets line] [string bytelength [read -nonewline $f]] [eof $f] [$f tell] [$f filename] [$f close] [exists -command $f]
} {2 1 1 5 data {} 0}
check deleting-a-handle-closes-it {
    rename [open renamed w] log
    puts log entry
    rename log {}
    list [file size renamed] [lsort [info channels]]
} {6 {stderr stdin stdout}}
check any-command-can-be-a-channel {proc sink {args} {set ::sunk $args}; puts -nonewline sink text; set ::sunk} {puts -nonewline text}
check copyto-counts-bytes {
    set from [open data]
    set to [open copy w]
    list [$from copyto $to 3] [$to lock] [$to unlock] [$from close] [$to close] [file size copy]
} {3 1 1 {} {} 3}
check a-process-writes-to-a-pipe {
    lassign [pipe] reader writer
    set id [exec sh -c {echo hi; exit 3} >@$writer &]
    $writer close
    list [$reader gets] [lreplace [wait $id] 1 1] [$reader close]
} {hi {CHILDSTATUS 3} {}}
check standard-error-is-no-failure {exec sh -c {echo out; echo err >&2}} out\nerr
check exec-passes-bytes-and-env {
    set ::env(GREETING) hello
    list [string bytelength [exec cat << "\xff\r\n"]] [exec sh -c {echo $GREETING}] [env GREETING unset]
} {2 hello unset}
check a-forked-child-can-be-awaited {
    flush stdout
    set id [os.fork]
    if {$id == 0} {exit 7}
    lindex [wait $id] 2
} 7
check streams-connect {
    set server [socket stream.server 127.0.0.1:0]
    set client [socket stream [$server sockname]]
    set peer [$server accept address]
    $peer readable [list apply {{peer} {set ::line [$peer gets]}} $peer]
    $client puts ping
    $client flush
    vwait ::line
    $peer readable {}
    $client sockopt keepalive 1
    $client close w
    set seen [list $::line [$peer read] $($address eq [$client sockname]) [dict get [$client sockopt] keepalive]]
    foreach handle [list $peer $client $server] {$handle close}
    set seen
} {ping {} 1 1}
check datagrams-arrive {
    set server [local socket dgram.server 127.0.0.1:0]
    list [[local socket dgram] sendto abc [$server sockname]] [$server recvfrom 2]
} {3 ab}
check a-local-socket-removes-its-file {
    set server [socket unix.server door]
    set client [local socket unix door]
    list [[local $server accept] filename] [$server close] [file exists door]
} {accept {} 0}
check a-pair-need-not-block {
    lassign [socket pair] one two
    list [$one ndelay 1] [$one read] [$one eof] [$one close] [$two close]
} {1 {} 0 {} {}}
check a-terminal-keeps-its-settings {
    lassign [socket pty] primary replica
    $replica tty baud 9600 input raw vmin 2
    set settings [$replica tty]
    list [$replica isatty] $settings(baud) $settings(input) $settings(vmin) [$replica close] [$primary close]
} {1 9600 raw 2 {} {}}
check vwait-ends-when-nothing-can-happen {vwait never} {}
check cancel-tells-the-time-left {expr {[after cancel [after 600000 {}]] > 1000}} 1
check files-have-links-and-microseconds {
    file mkdir folder
    file link folder/same data
    file mtimeus data 1500000
    list [readdir folder] [dict get [file stat data] nlink] [file mtime folder/same] [file mtimeus data]
} {same 2 1 1500000}
check a-tilde-is-ordinary {list [file tail ~] [file join a ~b] [file split a/~b]} {~ a/~b {a ~b}}
check tempfile-makes-a-file {file size [file tempfile scratch.XXXXXX]} 0
check a-package-is-a-file {
    set f [open greeter.tcl w]
    $f puts {package provide greeter; set greeted [info script]}
    $f close
    lappend ::auto_path [pwd]
    list [package require greeter] [file tail $::greeted] $("greeter" in [package names])
} {1.0 greeter.tcl 1}

only-rachis {
    check-error tls-says-that-it-is-missing {stdout ssl} {TLS is not supported}
    check-error an-extension-says-that-it-is-missing {package require sqlite3} {Can't load package sqlite3: this extension is not supported}
}
