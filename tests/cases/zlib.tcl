# Compression of values, streams and channels.

check gzip-gives-the-same-bytes-as-zlib {binary encode hex [zlib gzip a]} 1f8b08000000000000034b040043beb7e801000000
check checksums-continue-from-a-start {list [zlib crc32 b [zlib crc32 a]] [zlib adler32 ab]} {2659403885 19267780}
check a-header-comes-back {
    zlib gunzip [zlib gzip abc -header {filename f time 5}] -headerVar header
    set header
} {crc 0 filename f os 0 time 5 type binary size 3}
check-error corrupt-data-is-refused {zlib decompress abc} {data error}
check a-stream-gives-its-output-in-parts {
    set s [zlib stream inflate]
    $s put [zlib deflate abcdef]
    try {list [$s get 2] [$s get] [$s eof]} finally {$s close}
} {ab cdef 1}
check a-dictionary-is-needed-at-both-ends {
    set s [zlib stream compress -dictionary words]
    set packed [$s add -finalize wordswords]
    $s close
    set s [zlib stream decompress -dictionary words]
    try {list [catch {zlib decompress $packed} message] $message [$s add $packed]} finally {$s close}
} {1 {need dictionary} wordswords}
check a-finished-compressor-takes-no-more {
    set s [zlib stream compress]
    $s put -finalize a
    try {list [$s eof] [catch {$s put b} message] $message} finally {$s close}
} {0 1 {stream error}}
check data-after-a-compressed-part-is-left-to-read {
    set f [open data wb]
    zlib push gzip $f
    puts -nonewline $f [string repeat inner 20000]
    chan pop $f
    puts -nonewline $f outer
    close $f
    set f [open data rb]
    zlib push gunzip $f
    set length [string length [read $f]]
    chan pop $f
    try {list $length [read $f]} finally {close $f}
} {100000 outer}
