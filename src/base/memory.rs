//! Asks for memory before a job starts, so that a lack of it is an error and not a crash, and so that it is reused.

/// Whether the process may have so many more bytes. They are not touched, so asking costs next to nothing.
pub fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted =
        usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // The compiler could otherwise leave out an allocation that is never used.
    std::hint::black_box(trial);
    is_granted
}

/// Has the allocator keep freed blocks of a few MiB for reuse. glibc gives each back to the system, and pays for its page
/// faults again, until it has seen a larger one freed (mallopt(3), on the dynamic mmap threshold).
pub fn keep_freed_blocks() {
    can_allocate(8 << 20);
}
