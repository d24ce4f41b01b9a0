# SHA-256 in Tcl.
package require sha256
sha2::SwitchTo tcl
puts [sha2::sha256 -hex [string repeat "The quick brown fox. " 5000]]
