# The tcltest package. Each case runs a test file in a new process, and looks at what it prints.

proc put-tests {path text} {
    put $path "package require tcltest 2.5; namespace import -force tcltest::*\n$text"
}

# The lines that a file prints, apart from empty ones.
proc run {path args} {
    set lines [split [exec [info nameofexecutable] $path {*}$args] \n]
    join [lsearch -all -inline -not $lines {}] \n
}

proc report {text args} {
    put-tests t.test $text
    run t.test {*}$args
}

check every-form-of-test-is-counted {
    report {
        set v 5
        test a {} {set v} 5
        test b {} unix {set v} 5
        test c {} -setup {set w 1} -body {incr w} -cleanup {unset w} -result 2
        test d {} {
            -body {list a $v}
            -result "a $v"
        }
        test e {} {unix knownBug} {} {}
        cleanupTests
    }
} "t.test:\tTotal\t5\tPassed\t4\tSkipped\t1\tFailed\t0
Number of tests skipped for each constraint:\n\t1\tknownBug"
check a-wrong-result-is-shown-with-the-body {
    report {test a { sums } -body {expr 1+1} -match glob -result 3*}
} {==== a sums FAILED
==== Contents of test case:
expr 1+1
---- Result was:
2
---- Result should have been (glob matching):
3*
==== a FAILED}
check codes-are-compared {
    report {
        test a x -body {error no} -returnCodes error -result no
        test b x -body break
        test c x -body {throw {A B} m} -errorCode {A C} -result m
    } -verbose {}
} {==== b x FAILED
---- Test generated break exception; Return code was: 3
---- Return code should have been one of: 0 2
==== b FAILED
==== c x FAILED
---- Error code was: 'A B'
---- Error code should have been: 'A C'
==== c FAILED}
check output-is-captured-and-puts-restored {
    report {
        test a x -body {puts a; puts -nonewline stderr b} -output a\n -errorOutput b
        puts after
    } -verbose p
} "++++ a PASSED\nafter"
check scripts-run-in-the-scope-of-the-caller {
    report {apply {{} {test a x {set local 1} 1; puts $local}}}
} 1
check a-custom-match-gets-the-expected-value-first {
    report {customMatch below ::tcl::mathop::>; test a x -body {expr 1} -match below -result 2} -verbose p
} {++++ a PASSED}
check the-command-line-chooses-tests {
    report {foreach name {a1 a2 b} {test $name x {} {}}} -match a* -skip *2 -verbose {start pass}
} "---- a1 start\n++++ a1 PASSED"
check configure-takes-the-place-of-the-command-line {
    report {configure -verbose p; test a x {} {}} -skip a
} {++++ a PASSED}
check constraints-can-be-expressions {
    report {
        testConstraint mine 1
        test a x {mine && !win} {} {}
        test b x {$::argc > 9} {} {}
        test c x -body {tcltest::Skip later}
    } -verbose ps
} "++++ a PASSED\n++++ b SKIPPED: \$::argc > 9\n++++ c SKIPPED: later"
check limitconstraints-runs-only-the-named {
    report {
        testConstraint mine 1
        test a x knownBug {} {}
        test b x mine {} {}
        test c x {} {}
    } -constraints knownBug -limitconstraints 1 -verbose ps
} "++++ a PASSED\n++++ b SKIPPED: mine"
check cleanup-removes-what-was-made-and-names-the-rest {
    report {
        puts [viewFile [makeFile text made [makeDirectory folder]]]
        close [open [file join [temporaryDirectory] stray] w]
        cleanupTests
        puts [glob -tails -directory [temporaryDirectory] *]
    } -tmpdir scratch
} "text\nt.test:\tTotal\t0\tPassed\t0\tSkipped\t0\tFailed\t0
Warning: files left behind:\n\tt.test:\tstray\nstray"
check bad-options-are-errors {
    report {
        foreach script {{configure -debug x} {test a x -match y} {testConstraint a b}} {
            catch $script message
            puts $message
        }
    }
} {invalid -debug value "x": expected integer but got "x"
bad -match value "y": must be exact, glob, or regexp
expected boolean value but got "b"}

put-tests suite/a.test {test a x {} {}; test b x win {} {}; cleanupTests}
put-tests suite/b.test {test c x {} 1; cleanupTests}
put-tests suite/all.tcl {configure -testdir [file dirname [info script]] {*}$argv; puts [runAllTests]}
foreach single {0 1} {
    check runAllTests-sums-its-files-with-singleproc-$single [format {
        set output [run suite/all.tcl -singleproc %d]
        string range $output [string first all.tcl: $output] end
    } $single] "all.tcl:\tTotal\t3\tPassed\t1\tSkipped\t1\tFailed\t1
Sourced 2 Test Files.
Files with failing tests: b.test
Number of tests skipped for each constraint:\n\t1\twin\n1"
}
