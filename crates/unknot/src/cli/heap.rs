//! Spares the command the system calls and page faults of glibc's defaults, which take a tenth of its time.
//!
//! glibc sets its thresholds by the largest block that it has seen freed; see `M_MMAP_THRESHOLD` in mallopt(3). These blocks
//! are never touched, so they take no memory, and other allocators pass over them.

/// The most that glibc raises its threshold to is 32 MB.
const LARGEST: usize = 31 << 20;

/// Keeps smaller blocks than this from going back to the system, where each factorisation would fault them in anew.
pub fn keep_freed_blocks() {
    drop(reserve(LARGEST));
}

/// Grows this thread's heap at once, and not by a system call for each page.
pub fn grow() {
    drop([(); 3].map(|()| reserve(LARGEST * 3 / 5)));
}

fn reserve(bytes: usize) -> Vec<u8> {
    let mut block = Vec::new();
    _ = block.try_reserve_exact(bytes);
    std::hint::black_box(block)
}
