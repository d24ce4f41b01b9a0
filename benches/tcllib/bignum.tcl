# Arithmetic on math::bignum, which keeps digits in lists.
package require math::bignum
set product [math::bignum::fromstr 1]
for {set i 2} {$i <= 600} {incr i} {
    set product [math::bignum::mul $product [math::bignum::fromstr $i]]
}
puts [zlib crc32 [math::bignum::tostr $product]]
