//! A hash that never changes, as the standard library's may with the compiler.

/// Adds `value` to a hash, by the steps of SplitMix64.
pub fn hash(so_far: u64, value: u64) -> u64 {
    let mut mixed = (so_far ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}
