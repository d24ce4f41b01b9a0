# Timers, idle scripts, background errors and sockets.

check timers-run-in-order-of-time-then-of-creation {
    set ::log {}
    after 20 {lappend ::log c; set ::done 1}
    after 0 {lappend ::log a}
    after 0 {lappend ::log b}
    vwait ::done
    set ::log
} {a b c}
check idletasks-runs-no-timer {
    set ::log {}
    set timer [after 0 {lappend ::log timer}]
    after idle {after idle {lappend ::log idle}}
    update idletasks
    after cancel $timer
    set ::log
} idle
check a-script-is-cancelled-by-its-text {
    set id [after 1000 a b]
    set before [after info $id]
    after cancel a b
    list $before [after info]
} {{{a b} timer} {}}
check break-in-bgerror-drops-the-other-errors {
    proc bgerror {message} {lappend ::log $message $::errorCode; return -code break}
    set ::log {}
    after 0 {throw CODE first}
    after 0 {error second}
    after 5 {set ::done 1}
    vwait ::done
    update
    set ::log
} {first CODE}
check a-failing-file-event-is-removed {
    proc bgerror {message} {set ::done $message}
    set f [open data w]
    fileevent $f writable {error boom}
    vwait ::done
    try {list $::done [fileevent $f writable]} finally {close $f}
} {boom {}}

proc echo {channel address port} {
    fconfigure $channel -buffering line -blocking 0
    fileevent $channel readable [list apply {channel {
        if {[gets $channel line] >= 0} {puts $channel $line} elseif {[eof $channel]} {close $channel}
    }} $channel]
}
set ::server [socket -server echo -myaddr 127.0.0.1 0]
set ::port [lindex [fconfigure $::server -sockname] 2]
proc await {channel event} {
    fileevent $channel $event {set ::done 1}
    vwait ::done
    fileevent $channel $event {}
}

check a-server-answers-its-client {
    set s [socket 127.0.0.1 $::port]
    puts $s hello; flush $s
    await $s readable
    try {list [gets $s] [fconfigure $s -translation] [expr {[lindex [fconfigure $s -peername] 2] == $::port}]} finally {close $s}
} {hello {auto crlf} 1}
check an-asynchronous-connection-becomes-writable {
    set s [socket -async 127.0.0.1 $::port]
    await $s writable
    try {list [fconfigure $s -connecting] [fconfigure $s -error]} finally {close $s}
} {0 {}}
check a-half-close-is-the-end-of-input {
    set s [socket 127.0.0.1 $::port]
    close $s write
    await $s readable
    try {list [read $s] [eof $s]} finally {close $s}
} {{} 1}
check-error a-port-in-use-is-refused {socket -server echo -myaddr 127.0.0.1 $::port} \
    {couldn't open socket: address already in use}

only-rachis {
    check more-than-1024-sockets-work {
        set ::answers 0
        for {set i 0} {$i < 600} {incr i} {
            lappend clients [set s [socket 127.0.0.1 $::port]]
            puts $s $i; flush $s
            fileevent $s readable "gets $s; incr ::answers"
            update
        }
        while {$::answers < 600} {vwait ::answers}
        foreach s $clients {close $s}
        update
        set ::answers
    } 600
}

close $::server
check-error a-closed-port-refuses {socket 127.0.0.1 $::port} {couldn't open socket: connection refused}
check an-asynchronous-refusal-is-kept {
    set s [socket -async 127.0.0.1 $::port]
    await $s writable
    try {fconfigure $s -error} finally {close $s}
} {connection refused}

only-rachis {
    check-error waiting-for-nothing-is-an-error {vwait ::never} {can't wait for variable "::never": would wait forever}
}
