# File names, the tree of files, and glob.

proc touch {args} {
    foreach name $args {
        file mkdir [file dirname $name]
        close [open $name w]
    }
}

check names-come-apart {lmap part {dirname tail rootname extension split} {file $part /a//b.c/d.e}} \
    {/a/b.c d.e /a//b.c/d .e {/ a b.c d.e}}
check a-later-tilde-names-no-user {file join {*}[file split a/~b]} a/~b
check a-tilde-is-the-home-directory {expr {[file nativename ~/x] eq "$::env(HOME)/x"}} 1
check normalize-follows-links-except-the-last {
    touch real/deep/f
    file link link real/deep
    lmap name {link/f link link/../x} {string map [list [pwd]/ ""] [file normalize $name]}
} {real/deep/f link real/x}
check copy-keeps-links-times-and-permissions {
    touch tree/sub/f
    file link tree/l sub
    file attributes tree/sub/f -permissions rwxr-----
    file mtime tree/sub/f 1000
    file copy tree twin
    list [file readlink twin/l] [file mtime twin/sub/f] [file attributes twin/sub/f -permissions]
} {sub 1000 00740}
check-error copy-overwrites-only-when-forced {touch p q; file copy p q} {error copying "p" to "q": file already exists}
check rename-moves-into-a-directory {touch m n box/o; file rename m n box; lsort [glob -tails -directory box *]} {m n o}
check-error a-directory-cannot-move-into-itself {touch nest/in/f; file rename nest nest/in} \
    {error renaming "nest" to "nest/in/nest": trying to rename a volume or move a directory into itself}
check-error delete-spares-a-full-directory {touch full/f; file delete full} {error deleting "full": directory not empty}
check delete-does-not-follow-links {
    touch kept/f doomed/g
    file link doomed/l ../kept
    file delete -force doomed nothing
    list [file exists doomed] [file exists kept/f]
} {0 1}
check-error mkdir-stops-at-a-file {touch plain; file mkdir plain/sub} {can't create directory "plain": file already exists}
check stat-fills-an-array {touch empty; file stat empty s; list $s(type) $s(size) $s(nlink)} {file 0 1}
check tempfile-follows-its-template {close [file tempfile name ./t.txt]; string match ./t_??????.txt $name} 1

touch g/a.c g/b.h g/.hidden g/sub/c.c {g/x[1]}
check glob-expands-braces-in-order {glob g/*.{h,c}} {g/b.h g/a.c}
check glob-skips-hidden-files {lsort [glob -tails -directory g *]} {a.c b.h sub {x[1]}}
check glob-finds-hidden-files-on-request {glob -types {hidden f} g/*} g/.hidden
check a-trailing-slash-selects-directories {glob g/*/} g/sub/
check glob-joins-patterns {glob -join g * *.c} g/sub/c.c
check a-path-prefix-is-literal {glob -path {g/x[} *} {{g/x[1]}}
check-error glob-complains-of-no-match {glob g/*.z y} {no files matched glob patterns "g/*.z y"}
check cd-changes-relative-names {set old [pwd]; cd g/sub; try {glob *} finally {cd $old}} c.c

only-rachis {
    check tempdir-is-private {file attributes [file tempdir ./t] -permissions} 00700
    check home-is-what-a-tilde-means {expr {[file home] eq [file tildeexpand ~]}} 1
    check-error a-directory-cannot-be-copied-into-itself {file copy g g/sub} \
        {error copying "g" to "g/sub/g": trying to copy a volume or copy a directory into itself}
}
