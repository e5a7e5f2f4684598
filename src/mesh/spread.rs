//! How much the waveguides differ in length, on a chip where they are nearly equal.

/// Waveguides are nearly equal if, on average, they differ from the usual length by at most
/// `1 / PARTS` of it. The usual length must also be at least `PARTS` units, because otherwise even
/// a difference of one unit is large.
const PARTS: u64 = 10;

/// The lengths of nearly equal waveguides, summarised.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spread {
    /// The median length of the waveguides between couplers.
    pub(crate) usual: u32,
    /// The total amount by which the longer waveguides exceed the usual length.
    pub(crate) excess: u32,
    /// The total amount by which the shorter waveguides fall short of the usual length.
    pub(crate) shortfall: u32,
    /// The least and the greatest length of a port that a net may use.
    pub(crate) ports: [u32; 2],
}

impl Spread {
    /// Summarises the lengths of the waveguides between couplers, `inner`, and those of the
    /// `ports`. Returns `None` unless the waveguides between couplers are nearly equal.
    pub(super) fn of(
        mut inner: Vec<u32>,
        ports: impl Iterator<Item = u32> + Clone,
    ) -> Option<Self> {
        let middle = inner.len().checked_sub(1)? / 2;
        let usual = *inner.select_nth_unstable(middle).1;
        let total = |difference: fn(u32, u32) -> u32| {
            let differences = inner.iter().map(|&length| difference(length, usual));
            differences.map(u64::from).sum::<u64>()
        };
        let excess = total(u32::saturating_sub);
        let all = total(u32::abs_diff);
        let is_small = PARTS * all <= u64::from(usual) * inner.len() as u64;
        (is_small && u64::from(usual) >= PARTS).then(|| Self {
            usual,
            excess: excess as u32,
            shortfall: (all - excess) as u32,
            ports: [ports.clone().min(), ports.max()].map(|length| length.unwrap_or(0)),
        })
    }
}
