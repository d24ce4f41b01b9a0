# Signals that the process sends to itself.
check a-signal-breaks-into-a-sleep {
    signal handle ALRM
    list [catch -signal {alarm 0.01; sleep 20} caught] $caught
} {5 SIGALRM}
check the-innermost-catch-gets-the-signal {
    signal handle USR1
    list [catch -signal {catch -signal {kill USR1 [pid]; set reached 1} inner}] $inner [info exists reached]
} {0 SIGUSR1 0}
check a-pending-signal-keeps-a-body-from-starting {
    signal handle USR1 USR2
    kill USR1 [pid]
    kill USR2 [pid]
    list [catch -signal {set started 1} caught] $caught [info exists started]
} {5 {SIGUSR1 SIGUSR2} 0}
check an-ignored-signal-is-noted {
    signal ignore HUP
    kill -1 [pid]
    list [signal check] [signal check -clear hup] [signal check] [signal ignore]
} {SIGHUP SIGHUP {} SIGHUP}
check a-blocked-signal-is-lost {signal block TERM; kill [pid]; list [signal block] [signal check]} {SIGTERM {}}
check exec-names-the-signal {catch {exec sh -c {kill -KILL $$}} - options; lindex $options(-errorcode) 2} SIGKILL
check-error a-signal-must-exist {signal handle NOTHING} {unknown signal NOTHING}

only-rachis {
    check a-signal-breaks-into-a-read {
        signal handle ALRM
        lassign [pipe] reader writer
        try -signal {alarm 0.01; $reader gets} on signal caught {set caught}
    } SIGALRM
    check a-signal-leaves-an-event-handler {
        signal handle ALRM
        after 0 {alarm 0.01; while 1 {}}
        try -signal {vwait forever} on signal caught {set caught}
    } SIGALRM
    check vwait-can-end-at-a-signal {
        signal handle ALRM
        set timer [after 600000 {}]
        alarm 0.01
        vwait -signal forever
        after cancel $timer
        catch -signal {} caught
        set caught
    } SIGALRM
}
