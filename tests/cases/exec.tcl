# Child processes, and the environment that they get.

proc failure {script} {
    catch {uplevel 1 $script} message options
    list $message {*}[lreplace [dict get $options -errorcode] 1 1]
}

check a-pipeline-passes-text-along {exec tr a-z A-Z << caf\u00e9\n | cat} CAF\u00e9
check keepnewline-keeps-it {exec -keepnewline echo a} a\n
check output-goes-to-files {exec echo a >out; exec echo b >> out; exec cat < out} a\nb
check errors-can-join-the-output {exec sh -c {echo a; echo b >&2} 2>@1} a\nb
check errors-can-join-a-pipe {exec sh -c {echo b >&2} |& tr b c} c
check a-channel-is-flushed-before-a-child-writes-to-it {
    set f [open out w]
    puts $f first
    exec echo second >@ $f
    close $f
    exec cat out
} first\nsecond
check a-status-is-an-error {failure {exec sh -c {exit 3}}} {{child process exited abnormally} CHILDSTATUS 3}
check a-signal-is-an-error {failure {exec sh -c {kill $$}}} \
    {{child killed: software termination signal} CHILDKILLED SIGTERM {software termination signal}}
check-error a-complaint-is-an-error {exec sh -c {echo a; echo b >&2}} a\nb
check-error a-missing-program-is-named {exec no-such-program} {couldn't execute "no-such-program": no such file or directory}
check a-script-need-not-name-its-shell {
    exec echo {echo $1} > plain
    file attributes plain -permissions +x
    exec ./plain word
} word
check a-background-pipeline-gives-its-ids {llength [exec true | true &]} 2
check closing-the-write-side-ends-the-input {
    set f [open |sort r+]
    puts $f b\na
    close $f write
    try {list [llength [pid $f]] [read -nonewline $f]} finally {close $f}
} "1 {a\nb}"
check close-reports-how-a-pipeline-ended {failure {close [open {|sh -c {echo no >&2; exit 2}}]}} {no CHILDSTATUS 2}
check children-see-changes-to-env {
    set ::env(CASE) \u00e9
    set seen [exec sh -c {echo $CASE}]
    unset ::env(CASE)
    list $seen [exec sh -c {echo ${CASE-unset}}]
} "\u00e9 unset"
check a-link-to-an-element-of-env-reads-it {upvar #0 env(TZ) zone; set zone} UTC
only-rachis {
    check-error an-argument-is-not-cut-at-a-nul {exec echo a\0b} \
        {couldn't execute "echo": an argument contains a NUL character}
}

proc child {script} {
    set f [open child.tcl w]
    puts $f $script
    close $f
    list [info nameofexecutable] child.tcl
}
set ::rush {for {set i 0} {$i < 5000} {incr i} {puts $i}}
check a-rush-of-lines-keeps-its-place-among-other-output {
    set command [child "$::rush; puts stderr error; puts a; exec echo child >@ stdout; puts b; exit"]
    lrange [exec {*}$command 2>@1] 4998 end
} {4998 4999 error a child b}
check a-rush-of-lines-arrives-while-the-script-computes {
    set f [open |[child "$::rush; while 1 {}"]]
    while {[gets $f] != 4999} {}
    exec sh -c "kill [pid $f]"
    failure {close $f}
} {{child killed: software termination signal} CHILDKILLED SIGTERM {software termination signal}}
check a-closed-standard-output-is-an-error {
    set f [open |[child {catch {while 1 {puts line}} message; puts stderr $message}]]
    for {set i 0} {$i < 1000} {incr i} {gets $f}
    lindex [split [lindex [failure {close $f}] 0] \n] 0
} {error writing "stdout": broken pipe}
check exit-finishes-every-channel {
    exec {*}[child {puts [zlib push gzip [open packed wb]] kept; exit}]
    set f [open packed rb]
    try {zlib gunzip [read $f]} finally {close $f}
} kept\n
check the-platform-is-described {lsort [array names ::tcl_platform]} \
    {byteOrder engine machine os osVersion pathSeparator platform pointerSize threaded user wordSize}
