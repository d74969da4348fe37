//! Asks before allocating, since a failed allocation aborts the process.

/// Whether this many bytes are within `limit`, and the system would grant them.
pub fn can_hold(bytes: f64, limit: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = bytes <= limit as f64 && probe.try_reserve_exact(bytes as usize).is_ok();
    // An allocation that is never used would be optimised away.
    std::hint::black_box(probe);
    fits
}

/// Bytes as people read them.
pub fn gibibytes(bytes: f64) -> String {
    format!("{:.1} GiB", bytes / f64::from(1 << 30))
}
