# Loads every package of the installed tcllib, each in a fresh process, in two shells.
#
#     SHELL tests/tools/tcllib.tcl REFERENCE CANDIDATE ?PATTERN ...?
#     tclsh tests/tools/tcllib.tcl tclsh target/release/rachis
#
# Either shell can run this script. It prints each package that REFERENCE loads and CANDIDATE does
# not, or that ends up with another version, and then the counts. The exit status is 1 if there
# was any. Packages are only loaded: none of their commands is called.
#
# Neither shell may load a C extension, so packages with an optional one use their Tcl code, and
# those that need one, such as Tk or tls, are not counted against CANDIDATE.

# The script that each process runs. A package may print, so the verdict is marked.
set loader {
    proc load args {error "C extensions are excluded"}
    lassign $argv name version
    set argv {}
    set argc 0
    set failed [catch {package require -exact $name $version} result]
    puts \nVERDICT:[list $failed [lindex [split $result \n] 0]]
    exit
}

# The name and version of each package whose files are in a folder named tcllib*.
proc tcllibPackages {patterns} {
    catch {package require {no such package}}
    set found {}
    foreach name [lsort [package names]] {
        if {![llength [lmap pattern $patterns {if {![string match $pattern $name]} continue}]]} {
            continue
        }
        foreach version [lsort -command {package vcompare} [package versions $name]] {
            if {[string match */tcllib* [package ifneeded $name $version]]} {
                lappend found $name $version
            }
        }
    }
    return $found
}

# Whether loading failed, and the version or the first line of the error.
proc verdict {shell script name version} {
    catch {exec $shell $script $name $version < /dev/null 2>@1} output
    if {[regexp -line {^VERDICT:(.*)$} $output - verdict]} {
        return $verdict
    }
    list 1 "ended early: [lindex [split $output \n] 0]"
}

if {$argc < 2} {
    puts stderr "usage: [file tail $argv0] REFERENCE CANDIDATE ?PATTERN ...?"
    exit 2
}
set patterns [lassign $argv reference candidate]
set channel [file tempfile script]
puts $channel $loader
close $channel

lassign {0 0 0} total expected loaded
foreach {name version} [tcllibPackages [expr {[llength $patterns] ? $patterns : "*"}]] {
    incr total
    set wanted [verdict $reference $script $name $version]
    if {[lindex $wanted 0]} {
        puts "excluded $name $version: [lindex $wanted 1]"
        continue
    }
    incr expected
    set got [verdict $candidate $script $name $version]
    if {$got eq $wanted} {
        incr loaded
    } else {
        puts "FAILED $name $version: [lindex $got 1]"
    }
}
file delete $script
puts "$total package versions; $reference loads $expected, and $candidate $loaded of those"
exit [expr {$total == 0 || $loaded != $expected}]
