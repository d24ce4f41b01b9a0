# Removes a terminal's colour codes, and its other control sequences.
puts -nonewline [regsub -all {\e\[[0-?]*[ -/]*[@-~]} [read stdin] {}]
