check clock-format-has-a-default {clock format 1000000000 -gmt 1} {Sun Sep 09 01:46:40 GMT 2001}
check clock-scan-reverses-format {
    set format {%d %B %Y %I:%M:%S %p %z}
    clock scan [clock format 1234567890 -format $format -timezone -0330] -format $format
} 1234567890
check clock-scan-without-a-format-is-relative-to-the-base {
    clock scan "tomorrow 10:00" -base 1000000000 -gmt 1
} 1000116000
check clock-add-works-from-left-to-right {
    clock format [clock add 949276800 1 month 1 day -gmt 1] -format %D -gmt 1
} 03/01/2000
check clock-add-days-keeps-the-local-time {
    set zone EST5EDT,M4.1.0,M10.5.0
    expr {[clock add 1099126800 1 day -timezone $zone] - 1099126800}
} 90000
check clock-english-locales-change-calendar-in-1752 {
    lmap locale {{} en_US} {clock format -6857222401 -format %D -gmt 1 -locale $locale}
} {09/13/1752 09/02/1752}
check clock-prefers-TCL_TZ-to-TZ {
    set ::env(TZ) AAA-1
    set first [clock format 0 -format %H%Z]
    set ::env(TCL_TZ) BBB-2
    set second [clock format 0 -format %H%Z]
    unset ::env(TZ) ::env(TCL_TZ)
    list $first $second
} {01AAA 02BBB}
check clock-units-agree {
    expr {abs([clock microseconds] / 1000 - [clock milliseconds]) < 5000
        && abs([clock clicks -milliseconds] / 1000 - [clock seconds]) < 5}
} 1
check clock-errors-have-their-own-codes {
    lmap words {format {format 0 -x 1} {scan a -format %Y} {add 0 1 eon} {format 0 -timezone :Nowhere}} {
        catch {clock {*}$words} - options
        dict get $options -errorcode
    }
} {{CLOCK wrongNumArgs} {CLOCK badOption -x} {CLOCK badInputString} {CLOCK badUnit eon} {CLOCK badTimeZone :Nowhere}}
check-error clock-refuses-two-zones {clock format 0 -gmt 0 -timezone :UTC} \
    {cannot use -gmt and -timezone in same call}
check-error clock-scan-lists-its-options {clock scan a -x 1} \
    {bad option "-x", must be -base, -format, -gmt, -locale or -timezone}

only-rachis {
    check clock-add-weekdays-skips-weekends {clock format [clock add 86400 1 weekdays -gmt 1] -format %a -gmt 1} Mon
}
only-rachis {
    check clock-reads-a-locale-and-its-language-from-the-library {
        file mkdir library/msgs
        writeFile library/msgs/xx.msg {namespace eval ::tcl::clock {::msgcat::mcmset xx {AM early PM late}}}
        writeFile library/msgs/xx_yy.msg {namespace eval ::tcl::clock {::msgcat::mcset xx_YY PM later}}
        set ::tcl_library library
        lmap time {0 50000} {clock format $time -gmt 1 -locale xx_YY -format %P}
    } {early later}
}
