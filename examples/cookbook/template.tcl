# Fills a template in which $, " and \ mean nothing. `string map` makes one pass, so
# what it puts in is never looked at again.
set fields {@NAME@ {Ann "@FILE@" Lee} @FILE@ {C:\notes\$1.txt}}
puts -nonewline [string map $fields [read stdin]]
