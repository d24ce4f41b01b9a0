//! The program's entry, in place of Rust's own. That one reads the process's whole memory map so
//! that it can name a stack overflow, which is about a tenth of the time of a short script.
#![allow(unsafe_code)]

use std::ffi::c_int;

/// The status of a Rust program that panics.
const PANICKED: c_int = 101;

/// glibc hands the arguments to the standard library before this is called.
#[unsafe(export_name = "main")]
extern "C" fn enter() -> c_int {
    // SAFETY: no other thread exists, and the path is a C string.
    unsafe {
        // Writing to a closed pipe is then an error that a script can see.
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        // Otherwise the first file opened would take a closed stream's place.
        for stream in 0..=2 {
            if libc::fcntl(stream, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
            }
        }
    }
    std::panic::catch_unwind(crate::main).map_or(PANICKED, |never| never)
}
