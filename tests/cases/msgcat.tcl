package require msgcat 1.6

check mc-falls-back-to-broader-locales {
    msgcat::mcset de greeting {Hallo %s}
    list [msgcat::mclocale de_CH] [msgcat::mcpreferences] [msgcat::mc greeting Ann] [msgcat::mc {%d new} 2]
} {de_ch {de_ch de {}} {Hallo Ann} {2 new}}
check mc-falls-back-to-outer-namespaces {
    msgcat::mclocale en
    msgcat::mcmset en {one outer two outer}
    namespace eval inner {
        msgcat::mcset en two inner
        list [msgcat::mc one] [msgcat::mc two] [msgcat::mcexists -exactnamespace one] [msgcat::mcmax one x]
    }
} {outer inner 0 5}
check mcload-reads-more-files-when-the-locale-changes {
    file mkdir msgs
    foreach {name text} {ROOT root fi Finnish} {
        set file [open msgs/$name.msg w]
        puts $file "namespace eval ::loaded {msgcat::mcflset name $text}"
        close $file
    }
    namespace eval ::loaded {
        list [msgcat::mcload msgs] [msgcat::mc name] [msgcat::mclocale fi] [msgcat::mc name]
    }
} {1 root fi Finnish}
check a-package-may-have-its-own-locale-and-handler {
    msgcat::mclocale en
    namespace eval own {
        msgcat::mcpackagelocale set fr
        msgcat::mcpackageconfig set unknowncmd {list missing}
        list [msgcat::mclocale] [msgcat::mc word]
    }
} {en {missing fr word}}
check-error a-locale-cannot-be-a-path {msgcat::mclocale ../x} \
    {invalid newLocale value "../x": could be path to unsafe code.}
check clock-takes-names-from-the-catalogue {
    namespace eval ::tcl::clock {msgcat::mcset xx DAYS_OF_WEEK_FULL {su mo tu we th fr sa}}
    clock format 0 -format %A -locale xx_YY -gmt 1
} th
