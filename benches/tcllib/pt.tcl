# Generates a parser from a grammar with the parser tools, and runs it.
package require pt::pgen
package require pt::rde::oo
eval [pt::pgen peg {
    PEG calculator (Sum)
        Sum     <- Product (('+' / '-') Product)* ;
        Product <- Factor (('*' / '/') Factor)* ;
        Factor  <- '(' Sum ')' / Number ;
        leaf: Number <- '-'? [0-9]+ ;
    END;
} oo -class Calculator -package calculator]
puts [zlib crc32 [[Calculator new] parset [string repeat "12*(3+-45)/6-" 400]1]]
