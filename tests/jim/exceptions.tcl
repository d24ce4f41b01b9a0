# catch, try, return and stack traces.
check catch-lets-exit-through {list [catch -exit {catch {exit 3}} status] $status} {6 3}
check catch-can-ignore-a-code {foreach i {1 2} {catch -nobreak {break}}; set i} 1
check catch-options-can-be-computed {set option -noerror; catch {catch $option {error x}}} 1
check catch-reports-code-and-level {catch {return -code break -level 2} - options; set options} {-code 3 -level 2}
check builtins-give-no-error-code {catch {set missing} - options; list $options(-errorcode) $::errorCode} {NONE NONE}
check throw-takes-any-code {list [catch {throw break}] [try {throw 20 note} on {19 20} m {set m}]} {3 note}
check break-passes-through-a-proc {proc stop {} {break}; foreach i {1 2} {stop}; set i} 1
check finally-sees-an-exit {catch -exit {try {exit} finally {set cleaned 1}}; set cleaned} 1
check return-codes-have-names {list [info returncodes 5] [info returncodes 22]} {signal 22}
check a-script-can-be-given-a-place {info source [info source {a b} named.tcl 7]} {named.tcl 7}

only-rachis {
    eval [info source "proc inner {} {\n    error deep\n}\nproc outer {} {\n    inner\n}" demo.tcl 1]
    check a-trace-has-procs-files-lines-and-commands {
        catch outer
        lrange [info stacktrace] 0 7
    } {inner demo.tcl 2 {error deep} outer demo.tcl 5 inner}
    check a-rethrow-keeps-the-first-trace {
        proc again {} {catch outer message options; return {*}$options $message}
        catch again - options
        lrange $options(-errorinfo) 0 2
    } {inner demo.tcl 2}
    check a-trace-is-printed-from-the-outside {
        errorInfo deep {inner demo.tcl 2 {error deep} {} demo.tcl 9 inner}
    } "demo.tcl:2: Error: deep\nTraceback (most recent call last):\n  File \"demo.tcl\", line 9\n    inner\n  File \"demo.tcl\", line 2, in inner\n    error deep"
    check stacktrace-is-live {proc where {} {lindex [stacktrace] 0}; where} where
    check try-traps-an-error-code {
        try {return -level 0 -code error -errorcode {A B} x} trap A {- options} {set options(-errorcode)}
    } {A B}
}
