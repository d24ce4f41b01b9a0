//! Rachis: a fast Tcl. This package provides the `rachis` shell, and has no public Rust API.
