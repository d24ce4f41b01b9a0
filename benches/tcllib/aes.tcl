# AES in Tcl, there and back.
package require aes
set key 0123456789abcdef
set cipher [aes::aes -mode cbc -dir encrypt -key $key -- [string repeat "sixteen bytes..." 1500]]
puts [zlib crc32 $cipher]
puts [zlib crc32 [aes::aes -mode cbc -dir decrypt -key $key -- $cipher]]
