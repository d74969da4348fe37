//! A number by which a row is recognised after its table was sorted, or saved by another program.

/// Fowler, Noll and Vo's hash. Files hold its results, so it must never change.
#[derive(Debug, Clone, Copy)]
pub struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    /// Adds a cell of text.
    pub fn text(self, cell: &str) -> Self {
        // No text holds the byte 255, so it ends a cell.
        cell.bytes().chain([255]).map(u64::from).fold(self, Self::step)
    }

    /// Adds a number. Only its first seven digits count, as programs round the rest differently.
    pub fn number(self, value: f64) -> Self {
        let bits = if value.is_nan() { u32::MAX } else { (value as f32 + 0.0).to_bits() };
        bits.to_le_bytes().map(u64::from).into_iter().fold(self, Self::step)
    }

    /// The result, which has 48 bits.
    pub fn finish(self) -> u64 {
        (self.0 ^ self.0 >> 48) & 0xffff_ffff_ffff
    }

    fn step(self, byte: u64) -> Self {
        Self((self.0 ^ byte).wrapping_mul(0x100_0000_01b3))
    }
}
