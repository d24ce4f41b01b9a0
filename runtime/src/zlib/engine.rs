//! A safe face on zlib's stream. It is used directly because tclsh's exact bytes need zlib's own
//! algorithm at its highest memory level, which flate2 does not offer.
#![allow(unsafe_code)]

use super::{Flush, Format};
use crate::budget::Charge;
use libz_sys as z;
use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

const MEMORY_LEVEL: c_int = 9;
const STREAM_SIZE: c_int = size_of::<z::z_stream>() as c_int;

/// The stream is on the heap because zlib keeps its address. It is reached only through the raw
/// pointer, and is initialised, for the direction in `compressing`, until it is dropped.
pub struct Engine {
    stream: *mut z::z_stream,
    compressing: bool,
    _tables: Charge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// More input, or more room, is needed.
    Going,
    Ended,
    NeedsDictionary,
    BadData,
    OutOfMemory,
    Misused,
}

fn status(code: c_int) -> Status {
    match code {
        z::Z_OK | z::Z_BUF_ERROR => Status::Going,
        z::Z_STREAM_END => Status::Ended,
        z::Z_NEED_DICT => Status::NeedsDictionary,
        z::Z_DATA_ERROR => Status::BadData,
        z::Z_MEM_ERROR => Status::OutOfMemory,
        _ => Status::Misused,
    }
}

pub fn version() -> String {
    // SAFETY: zlib returns a static C string.
    unsafe { CStr::from_ptr(z::zlibVersion()) }.to_string_lossy().into_owned()
}

pub fn crc32(start: u32, bytes: &[u8]) -> u32 {
    bytes.chunks(1 << 30).fold(start, |sum, chunk| {
        // SAFETY: the pointer and the length describe one slice.
        unsafe { z::crc32(sum.into(), chunk.as_ptr(), chunk.len() as _) as u32 }
    })
}

pub fn adler32(start: u32, bytes: &[u8]) -> u32 {
    bytes.chunks(1 << 30).fold(start, |sum, chunk| {
        // SAFETY: the pointer and the length describe one slice.
        unsafe { z::adler32(sum.into(), chunk.as_ptr(), chunk.len() as _) as u32 }
    })
}

impl Engine {
    /// A compressor if there is a `level`, and otherwise a decompressor.
    pub fn new(format: Format, level: Option<i32>) -> Result<Engine, Status> {
        let bits = match format {
            Format::Raw => -15,
            Format::Zlib => 15,
            Format::Gzip => 31,
        };
        let stream = Box::into_raw(Box::new(MaybeUninit::<z::z_stream>::zeroed())).cast();
        // SAFETY: a zeroed stream asks for zlib's own allocator.
        let code = unsafe {
            let version = z::zlibVersion();
            match level {
                Some(level) => {
                    let (method, strategy) = (z::Z_DEFLATED, z::Z_DEFAULT_STRATEGY);
                    z::deflateInit2_(
                        stream,
                        level,
                        method,
                        bits,
                        MEMORY_LEVEL,
                        strategy,
                        version,
                        STREAM_SIZE,
                    )
                }
                None => z::inflateInit2_(stream, bits, version, STREAM_SIZE),
            }
        };
        let _tables = Charge::new(if level.is_some() { 400 << 10 } else { 40 << 10 });
        let engine = Engine { stream, compressing: level.is_some(), _tables };
        if code == z::Z_OK { Ok(engine) } else { Err(status(code)) }
    }

    /// Converts some of `input` into some of `output`, and returns the bytes read and written.
    pub fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> (Status, usize, usize) {
        let (offered, room) = (input.len().min(1 << 30), output.len().min(1 << 30));
        let flush = match flush {
            Flush::None => z::Z_NO_FLUSH,
            Flush::Sync => z::Z_SYNC_FLUSH,
            Flush::Full => z::Z_FULL_FLUSH,
            Flush::Finish => z::Z_FINISH,
        };
        let stream = self.stream;
        // SAFETY: both slices outlive the call, zlib writes only to the output, and every call that
        // uses these pointers sets them first.
        unsafe {
            (*stream).next_in = input.as_ptr().cast_mut();
            (*stream).avail_in = offered as _;
            (*stream).next_out = output.as_mut_ptr();
            (*stream).avail_out = room as _;
            let code = if self.compressing {
                z::deflate(stream, flush)
            } else {
                z::inflate(stream, flush)
            };
            (
                status(code),
                offered - (*stream).avail_in as usize,
                room - (*stream).avail_out as usize,
            )
        }
    }

    pub fn set_dictionary(&mut self, words: &[u8]) -> Status {
        let set = if self.compressing { z::deflateSetDictionary } else { z::inflateSetDictionary };
        // SAFETY: the length is at most the slice's, and zlib copies the bytes.
        status(unsafe { set(self.stream, words.as_ptr(), words.len().min(1 << 31) as _) })
    }

    pub fn checksum(&self) -> u32 {
        // SAFETY: the stream is initialised.
        unsafe { (*self.stream).adler as u32 }
    }

    /// zlib's account of the last failure.
    pub fn message(&self) -> Option<String> {
        // SAFETY: the message is null or a static C string.
        unsafe {
            let message = (*self.stream).msg;
            (!message.is_null()).then(|| CStr::from_ptr(message).to_string_lossy().into_owned())
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        let end = if self.compressing { z::deflateEnd } else { z::inflateEnd };
        // SAFETY: ending is harmless on a stream that failed to start, and the box is ours.
        unsafe {
            end(self.stream);
            drop(Box::from_raw(self.stream.cast::<MaybeUninit<z::z_stream>>()));
        }
    }
}
