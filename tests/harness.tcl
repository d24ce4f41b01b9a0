# Runs the file of cases named by the first argument. See cases/README.md.
namespace eval ::harness {
    variable passed 0
    variable failed 0

    proc run {name script code expected} {
        set got [catch {uplevel #0 [list apply [list {} $script]]} result]
        if {$got == $code && $result eq $expected} {
            incr ::harness::passed
        } else {
            incr ::harness::failed
            puts "FAIL $name\n  expected code $code: $expected\n  got code $got: $result"
        }
    }
}

proc check {name script expected} {::harness::run $name $script 0 $expected}
proc check-error {name script message} {::harness::run $name $script 1 $message}
proc only-rachis {script} {
    if {[lindex $::argv 1] eq "rachis"} {uplevel #0 $script}
}

# Writes a file, and any folders that it needs.
proc put {path text} {
    file mkdir [file dirname $path]
    set channel [open $path w]
    puts $channel $text
    close $channel
}

# Runs a script in a new interpreter.
proc fresh {script} {
    set child [interp create]
    try {$child eval $script} finally {interp delete $child}
}

source [lindex $argv 0]
puts "cases: $::harness::passed good, $::harness::failed bad"
exit [expr {$::harness::failed > 0}]
