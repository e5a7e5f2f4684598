//! The appearance of a series, in SVG and in pgfplots. In a report, each series has its own marks
//! and dashes as well as a colour, so that the series can be distinguished in greyscale.

use crate::support::text::COLOURS;

/// The shape of a mark, described for both SVG and pgfplots.
pub(crate) struct MarkShape {
    /// The SVG path of the shape, centred on the origin.
    pub(crate) outline: &'static str,
    pub(crate) pgf_name: &'static str,
    pub(crate) pgf_options: &'static str,
}

const fn shape(
    outline: &'static str,
    pgf_name: &'static str,
    pgf_options: &'static str,
) -> MarkShape {
    MarkShape {
        outline,
        pgf_name,
        pgf_options,
    }
}

const MARKS: [MarkShape; 6] = [
    shape(
        "M-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
        "*",
        "scale=1",
    ),
    shape("M-2.9-2.9h5.8v5.8h-5.8z", "square*", "scale=0.9"),
    shape("M0-4.2L4 3H-4z", "triangle*", "scale=1.4"),
    shape("M0-4.6L3.6 0L0 4.6L-3.6 0z", "diamond*", "scale=1.4"),
    shape("M0 4.2L4-3H-4z", "triangle*", "scale=1.4, rotate=180"),
    shape("M4.2 0L-3 4V-4z", "triangle*", "scale=1.4, rotate=270"),
];
/// The dash patterns, in pixels. Combining the seven patterns with the six marks gives distinct
/// styles for 42 series.
const DASHES: [&[f64]; 7] = [
    &[],
    &[6.0, 3.0],
    &[1.5, 2.5],
    &[8.0, 2.5, 1.5, 2.5],
    &[3.0, 5.0],
    &[12.0, 3.0],
    &[6.0, 2.0, 1.5, 2.0, 1.5, 2.0],
];

/// The colour, mark and dashes of a series. In a report, a strategy has one style in all charts.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// The number of the series, which picks its colour, mark and dashes.
    pub(super) number: usize,
    dashing: Dashing,
}

/// How the dash pattern of a series is picked.
#[derive(Clone, Copy, PartialEq)]
enum Dashing {
    /// Each series has a different dash pattern from the previous series.
    Varied,
    /// The lines are solid until the colours repeat.
    Sparing,
    /// The line is finely dotted, because it shows a bound.
    Bound,
}

impl Style {
    pub(crate) fn new(number: usize) -> Self {
        Self {
            number,
            dashing: Dashing::Varied,
        }
    }

    /// The style for a curve with fine detail. Dashes would hide the detail, so the curve is solid
    /// unless an earlier curve has the same colour.
    pub(crate) fn solid(number: usize) -> Self {
        Self {
            number,
            dashing: Dashing::Sparing,
        }
    }

    /// The style for drawing the lower bound of a series. It keeps this style's colour and mark
    /// shape, but has hollow marks and a dotted line.
    pub(crate) fn of_bound(self) -> Self {
        Self {
            dashing: Dashing::Bound,
            ..self
        }
    }

    pub(crate) fn is_bound(self) -> bool {
        self.dashing == Dashing::Bound
    }

    /// The index of the series' colour in `COLOURS`.
    pub(crate) fn colour_number(self) -> usize {
        // The palest colour comes last, because it is hard to see when printed in greyscale.
        const ORDER: [usize; COLOURS.len()] = [0, 1, 2, 3, 4, 6, 8, 7, 5];
        ORDER[self.number % ORDER.len()]
    }

    pub(super) fn colour(self) -> &'static str {
        COLOURS[self.colour_number()]
    }

    pub(crate) fn mark(self) -> &'static MarkShape {
        &MARKS[self.number % MARKS.len()]
    }

    /// The alternating lengths of the line's dashes and gaps, in pixels. The list is empty for a
    /// solid line.
    pub(crate) fn dashes(self) -> &'static [f64] {
        match self.dashing {
            Dashing::Varied => DASHES[self.number % DASHES.len()],
            Dashing::Sparing => DASHES[self.number / COLOURS.len() % DASHES.len()],
            Dashing::Bound => &[0.8, 1.6],
        }
    }
}
