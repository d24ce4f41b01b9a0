//! The shell's allocator. mimalloc's own Rust wrapper asks for aligned memory every time, which
//! misses its fast path.
#![allow(unsafe_code)]

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};
use std::alloc::{GlobalAlloc, Layout, System};

/// Every block that mimalloc returns is aligned to this.
const NATURAL: usize = size_of::<usize>();

/// Blocks this large come from the system, which can grow one by moving its pages. Copying it
/// would take longer, and would hold both copies in memory.
const LARGE: usize = 256 * 1024;

pub struct Mimalloc;

// SAFETY: both allocators give blocks of the size and the alignment asked for, or null. A block's
// size says which of them made it.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size(), layout.align());
        if size >= LARGE {
            // SAFETY: the size is not zero.
            return unsafe { System.alloc(layout) };
        }
        // SAFETY: any size is allowed, and the alignment is a power of two.
        unsafe { if align <= NATURAL { mi_malloc(size) } else { mi_malloc_aligned(size, align) } }
            .cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller promises that this allocator made the block.
        unsafe {
            if layout.size() >= LARGE {
                System.dealloc(block, layout)
            } else {
                mi_free(block.cast())
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if layout.size().max(size) >= LARGE {
            // SAFETY: the caller's promises are the same.
            return unsafe { self.resize_large(block, layout, size) };
        }
        let (block, align) = (block.cast(), layout.align());
        // SAFETY: as in `alloc` and `dealloc`.
        unsafe {
            if align <= NATURAL {
                mi_realloc(block, size)
            } else {
                mi_realloc_aligned(block, size, align)
            }
        }
        .cast()
    }
}

impl Mimalloc {
    /// # Safety
    /// As for [`GlobalAlloc::realloc`].
    #[cold]
    unsafe fn resize_large(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a live block of this layout, and a valid new size.
        unsafe {
            if layout.size().min(size) >= LARGE {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
