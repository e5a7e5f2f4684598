//! Amounts of work that grow with the size of their task.

use crate::mesh::Waveguides;

/// Grows with a number of things, such as nets or the chip's arcs.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) base: u64,
    pub(crate) per_unit: u64,
}

impl Allowance {
    pub(crate) const fn new(base: u64, per_unit: u64) -> Self {
        Self { base, per_unit }
    }

    /// Lengths are `u32` or `u64`, so none can be passed here by mistake.
    #[inline]
    pub(crate) fn at(self, count: usize) -> u64 {
        self.base + self.per_unit * count as u64
    }
}

/// Grows with the waveguides of a path or a routing.
#[derive(Clone, Copy)]
pub(crate) struct PathAllowance {
    pub(crate) base: u64,
    pub(crate) per_waveguide: u64,
}

impl PathAllowance {
    pub(crate) const fn new(base: u64, per_waveguide: u64) -> Self {
        Self {
            base,
            per_waveguide,
        }
    }

    #[inline]
    pub(crate) fn at(self, size: Waveguides) -> u64 {
        self.base + self.per_waveguide * size.count()
    }
}
