//! Rachis: a fast, embeddable Tcl.
