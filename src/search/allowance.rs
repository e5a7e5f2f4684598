//! Amounts of work that grow with the size of their task.

use crate::mesh::Waveguides;

/// An amount of work that grows with a count, such as the number of nets or of arcs.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) base: u64,
    pub(crate) per_unit: u64,
}

impl Allowance {
    pub(crate) const fn new(base: u64, per_unit: u64) -> Self {
        Self { base, per_unit }
    }

    /// The amount of work allowed for `count` items. `count` is a `usize` so that passing a length
    /// by mistake is a type error.
    #[inline]
    pub(crate) fn at(self, count: usize) -> u64 {
        self.base + self.per_unit * count as u64
    }
}

/// An amount of work that grows with the number of waveguides in a path or a routing.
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

    /// The work allowed for a path or a routing of `size` waveguides.
    #[inline]
    pub(crate) fn at(self, size: Waveguides) -> u64 {
        self.base + self.per_waveguide * size.count()
    }
}
