//! Packed numbers of any width and byte order.

use crate::error::{Result, damaged, fault, unreadable};
use std::io::Read;

/// Whole numbers beyond this lose digits as floats.
pub(crate) const EXACT_WHOLE: f64 = (1u64 << 53) as f64;
/// The stored exponent of 1.0 in the x87 extended format.
const EXTENDED_BIAS: i32 = 16_383;

/// How the bits of a number are to be understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Signed,
    Unsigned,
    Float,
}

/// How each number of an array is stored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Packing {
    pub family: Family,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Packing {
    /// Reads `count` numbers. Memory grows with what is really there, not with what is claimed.
    pub fn read(self, mut reader: impl Read, count: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        let mut chunk = Vec::new();
        while values.len() < count {
            let wanted = (count - values.len()).min(1 << 16) * self.bytes;
            chunk.clear();
            reader.by_ref().take(wanted as u64).read_to_end(&mut chunk).map_err(unreadable)?;
            self.append(&chunk, &mut values)?;
            if chunk.len() < wanted {
                return Err(damaged(format!(
                    "its header claims {count} values, but it holds {}",
                    values.len()
                )));
            }
        }
        Ok(values)
    }

    /// Whether 16-byte floats are in the x87 extended format. NumPy gives IEEE's binary128 the same
    /// size and name, so the two can be told apart only by their bits.
    fn is_extended(self, bytes: &[u8]) -> bool {
        let numbers = || {
            bytes.as_chunks().0.iter().map(|&item| {
                if self.big_endian { u128::from_be_bytes(item) } else { u128::from_le_bytes(item) }
            })
        };
        // An x87 number stores its leading 1, and one that fits an f64 has a small exponent.
        let is_normal = |bits: u128| {
            let exponent = (bits >> 64) as i32 & 0x7fff;
            bits >> 63 & 1 == 1 && exponent.abs_diff(EXTENDED_BIAS) < 1024
        };
        let is_zero = |bits: u128| bits << 49 == 0;
        let is_not_finite = |bits: u128| bits >> 63 & 0xffff == 0xffff;
        let is_special = |bits: u128| is_zero(bits) || is_not_finite(bits);
        numbers().all(|bits| is_normal(bits) || is_special(bits))
            && (numbers().any(is_normal) || numbers().all(|bits| bits == 0))
    }

    /// Decodes every whole number in `bytes` onto the end of `values`.
    fn append(self, bytes: &[u8], values: &mut Vec<f64>) -> Result<()> {
        macro_rules! each {
            ($type:ty, $widen:expr) => {
                values.extend(bytes.as_chunks().0.iter().map(|&item| {
                    $widen(if self.big_endian {
                        <$type>::from_be_bytes(item)
                    } else {
                        <$type>::from_le_bytes(item)
                    })
                }))
            };
        }
        match (self.family, self.bytes) {
            (Family::Signed, 1) => each!(i8, f64::from),
            (Family::Signed, 2) => each!(i16, f64::from),
            (Family::Signed, 4) => each!(i32, f64::from),
            (Family::Signed, 8) => each!(i64, |value| value as f64),
            (Family::Unsigned, 1) => each!(u8, f64::from),
            (Family::Unsigned, 2) => each!(u16, f64::from),
            (Family::Unsigned, 4) => each!(u32, f64::from),
            (Family::Unsigned, 8) => each!(u64, |value| value as f64),
            (Family::Float, 2) => each!(half::f16, f64::from),
            (Family::Float, 4) => each!(f32, f64::from),
            (Family::Float, 8) => each!(f64, f64::from),
            (Family::Float, 16) if self.is_extended(bytes) => each!(u128, from_extended),
            _ => {
                return Err(fault(format!(
                    "numbers of {} bytes cannot be read; save them as float64",
                    self.bytes
                )));
            }
        }
        Ok(())
    }
}

/// Converts NumPy's `longdouble` on x86, which is 80 bits padded to 128.
fn from_extended(bits: u128) -> f64 {
    let mantissa = bits as u64;
    let exponent = (bits >> 64) as i32 & 0x7fff;
    let size = match (mantissa >> 63, exponent) {
        (_, 0) => 0.0,
        (0, _) | (_, 0x7fff) => f64::NAN,
        _ => mantissa as f64 / 2f64.powi(63) * 2f64.powi(exponent - EXTENDED_BIAS),
    };
    if bits >> 79 & 1 == 1 { -size } else { size }
}
