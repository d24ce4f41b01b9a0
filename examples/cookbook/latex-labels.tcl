# Gives each \label and \ref a chapter's prefix, so that two documents can be merged.
puts -nonewline [regsub -all {\\(label|ref|eqref|pageref)\{([^{}]*)\}} [read stdin] {\\\1{ch1:\2}}]
