# The commands that tclsh loads on demand, and those that describe the interpreter.

check history-numbers-and-finds-events {
    foreach event {{set a 1} "list b\nc" { } {set d 2}} {history add $event}
    list [history nextid] [history event] [history event set] [history event 3] [history info 2]
} [list 4 "list b\nc" {set a 1} {set d 2} "     2  list b\n\tc\n     3  set d 2"]
check history-redo-replaces-the-current-event {
    history clear
    history add {incr ::redone} exec
    history add {history redo}
    list [history redo] [history event 0]
} {2 {incr ::redone}}
check-error history-forgets-old-events {
    history keep 1
    history event 1
} {event "1" is too far in the past}
check-error history-words-its-usage {history add} \
    {wrong # args: should be "history add event ?exec?"}

foreach {command expected} {
    tcl_endOfWord {3 3 7 7 9 -1}
    tcl_startOfNextWord {1 5 5 8 -1 -1}
    tcl_startOfPreviousWord {-1 1 1 5 5 8}
    tcl_wordBreakAfter {1 3 5 7 9 -1}
    tcl_wordBreakBefore {-1 1 3 5 8 9}
} {
    check $command-finds-its-edge "lmap start {0 2 4 6 8 end} {$command { ab  cd-e } \$start}" $expected
}

check parray-aligns-values {
    fresh {
        proc puts {channel line} {lappend ::lines $line}
        array set a {long 1 b 2 skipped 3}
        parray a {[bl]*}
        set lines
    }
} {{a(b)    = 2} {a(long) = 1}}

put lib/a.tcl {
    package provide a 1.2
    set unused $::tcl_version
    namespace eval n {namespace export f; proc f {} {return f}; namespace eval m {proc g {} {}}}
    proc top {} {return top}
}
check auto_mkindex-lists-procs-by-namespace {
    auto_mkindex lib
    set dir lib
    source lib/tclIndex
    list [lsort [array names auto_index]] $auto_index(top)
} {{::n::f ::n::m::g top} {source lib/a.tcl}}
check unknown-loads-an-indexed-command {fresh {lappend auto_path lib; top}} top
check import-loads-an-indexed-command {fresh {lappend auto_path lib; namespace import n::*; f}} f
check-error auto_noload-stops-loading {fresh {lappend auto_path lib; set auto_noload 1; top}} \
    {invalid command name "top"}
check pkg_mkIndex-makes-a-package-loadable {
    pkg_mkIndex lib
    fresh {lappend auto_path lib; list [package require a] [info procs top]}
} {1.2 top}
check a-lazy-package-loads-on-its-first-call {
    pkg_mkIndex -lazy lib a.tcl
    file delete lib/tclIndex
    fresh {lappend auto_path lib; list [package require a] [info procs top] [n::f]}
} {1.2 {} f}
check pkg-create-mixes-direct-and-lazy-files {
    pkg::create -name p -version 1 -source {a.tcl {x y}} -source b.tcl
} {package ifneeded p 1 [list source [file join $dir b.tcl]]\n[list tclPkgSetup $dir p 1 {{a.tcl source {x y}}}]}
check tcl_findLibrary-looks-along-the-path {
    put ext/thing1.0/start.tcl {set started 1}
    fresh {
        lappend auto_path ext
        tcl_findLibrary thing 1.0 1.0.1 start.tcl THING_LIBRARY thing_library
        list $started $thing_library
    }
} {1 ext/thing1.0}
check auto_execok-remembers-until-reset {
    set ::auto_execs(no-such-program) remembered
    list [auto_execok no-such-program] [auto_reset; auto_execok no-such-program]
} {remembered {}}
check auto_qualify-gives-the-search-order {
    list [auto_qualify a::b ::c] [auto_qualify ::a ::c] [auto_qualify a ::]
} {{::c::a::b ::a::b} a a}

pkg_mkIndex lib a.tcl
put private/secret.tcl {set secret 1}
set guest [safe::interpCreate -accessPath [list [info library] [file normalize lib]] \
    -deleteHook {set ::deleted}]
check a-safe-child-loads-packages-from-its-path {$::guest eval {package require a; top}} top
check a-safe-child-sees-only-tokens {
    list [safe::interpFindInAccessPath $::guest [file normalize lib]] [$::guest eval {set tcl_library}]
} {{$p(:1:)} {$p(:0:)}}
check a-safe-child-cannot-leave-its-path {
    lmap script [list [list source [file normalize private/secret.tcl]] \
            {source {$p(:1:)/../private/secret.tcl}} {glob *}] {
        catch {$::guest eval $script} message
        set message
    }
} [lrepeat 3 {permission denied}]
check a-safe-child-can-be-given-another-folder {
    set token [safe::interpAddToAccessPath $::guest [file normalize private]]
    $::guest eval [list source $token/secret.tcl]
} 1
check a-safe-child-handles-names-but-not-files {
    $::guest eval {list [file tail a/b.c] [file dirname ~] [catch {file exists /}]}
} {b.c . 1}
check safe-options-can-be-abbreviated {
    safe::interpConfigure $::guest -NOSTAT -nested 1
    list [safe::interpConfigure $::guest -stat] [safe::interpConfigure $::guest -nested]
} {{-statics 0} {-nested 1}}
check exit-deletes-a-safe-child-after-its-hook {
    $::guest eval exit
    list [interp exists $::guest] [string equal $::deleted $::guest]
} {0 1}
check-error a-bare-safe-child-has-no-library {[interp create -safe] eval {tcl_endOfWord a 0}} \
    {invalid command name "tcl_endOfWord"}

check timerate-stops-at-the-count {
    list [lindex [tcl::unsupported::timerate {incr n; continue} 10000 7] 2] $n
} {7 7}
check timerate-stops-at-break {lindex [tcl::unsupported::timerate break] 2} 1
check-error pkgconfig-refuses-an-unknown-key {tcl::pkgconfig get colour} {key not known}
check corotype-tells-how-a-coroutine-waits {
    coroutine waiting apply {{} {yield; yieldto list}}
    list [tcl::unsupported::corotype waiting] [waiting; tcl::unsupported::corotype waiting]
} {yield yieldto}
check representation-names-the-form {
    string match {value is a list with *no string representation} \
        [tcl::unsupported::representation [lrepeat 2 a]]
} 1
check disassemble-shows-each-command {
    string match {*incr x*} [tcl::unsupported::disassemble lambda {x {incr x}}]
} 1

check a-child-is-not-interactive {[interp create] eval {set tcl_interactive}} 0
check the-target-of-an-alias-is-an-interpreter {
    interp create from
    interp create target
    interp alias from there target list x
    interp alias from here {} list x
    list [interp target from there] [interp target from here]
} {target {}}
