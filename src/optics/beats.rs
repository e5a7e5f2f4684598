//! Chooses the default span of a spectrum, from the delays between the paths of its light.

use std::collections::BTreeMap;

/// A histogram of beats, which is used to choose the default span of a sweep. A beat is the
/// difference in delay between two paths that meet. The span that suits a beat is twice the beat's
/// free spectral range.
#[derive(Default)]
pub(super) struct Beats {
    /// The number of beats for each span. The key is the bit pattern of the span as an `f64`. For
    /// positive values, these patterns sort in numeric order.
    by_span: BTreeMap<u64, usize>,
}

impl Beats {
    pub(super) fn is_empty(&self) -> bool {
        self.by_span.is_empty()
    }

    pub(super) fn add(&mut self, mut beats_ps: Vec<f64>) {
        beats_ps.sort_by(f64::total_cmp);
        for equal in beats_ps.chunk_by(|one, other| one == other) {
            // The span is twice the free spectral range, in GHz. It is rounded to two significant
            // digits to keep the histogram small.
            let span = 2000.0 / equal[0];
            let span: f64 = format!("{span:.1e}").parse().unwrap_or(span);
            *self.by_span.entry(span.to_bits()).or_default() += equal.len();
        }
    }

    /// The span that suits the median beat, or 1 if there are no beats.
    pub(super) fn usual_span(&self) -> f64 {
        let middle = self.by_span.values().sum::<usize>() / 2;
        let mut passed = 0;
        for (&bits, count) in self.by_span.iter().rev() {
            passed += count;
            if passed > middle {
                return f64::from_bits(bits);
            }
        }
        1.0
    }
}
