//! How a series looks, in SVG and in pgfplots. Its mark and its dashes tell it from the others
//! without its colour.

use crate::support::text::COLOURS;

/// An SVG outline and the pgfplots options for the same.
const MARKS: [(&str, &str, &str); 6] = [
    (
        "M-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
        "*",
        "scale=1",
    ),
    ("M-2.9-2.9h5.8v5.8h-5.8z", "square*", "scale=0.9"),
    ("M0-4.2L4 3H-4z", "triangle*", "scale=1.4"),
    ("M0-4.6L3.6 0L0 4.6L-3.6 0z", "diamond*", "scale=1.4"),
    ("M0 4.2L4-3H-4z", "triangle*", "scale=1.4, rotate=180"),
    ("M4.2 0L-3 4V-4z", "triangle*", "scale=1.4, rotate=270"),
];
/// Their number and that of the marks have no common factor, so 42 series differ.
const DASHES: [&[f64]; 7] = [
    &[],
    &[6.0, 3.0],
    &[1.5, 2.5],
    &[8.0, 2.5, 1.5, 2.5],
    &[3.0, 5.0],
    &[12.0, 3.0],
    &[6.0, 2.0, 1.5, 2.0, 1.5, 2.0],
];

/// A strategy has the same in every chart.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) number: usize,
    /// A bound has its strategy's colour and mark, but is hollow and finely dotted.
    pub(crate) is_bound: bool,
}

impl Style {
    pub(crate) fn new(number: usize) -> Self {
        Self {
            number,
            is_bound: false,
        }
    }

    pub(crate) fn of_bound(self) -> Self {
        Self {
            is_bound: true,
            ..self
        }
    }

    pub(crate) fn colour_number(self) -> usize {
        // The palest, which is faint in grey, comes last.
        const ORDER: [usize; COLOURS.len()] = [0, 1, 2, 3, 4, 6, 8, 7, 5];
        ORDER[self.number % ORDER.len()]
    }

    pub(crate) fn colour(self) -> &'static str {
        COLOURS[self.colour_number()]
    }

    pub(crate) fn mark_outline(self) -> &'static str {
        MARKS[self.number % MARKS.len()].0
    }

    /// The mark's name and its options.
    pub(crate) fn pgf_mark(self) -> (&'static str, &'static str) {
        let (_, name, options) = MARKS[self.number % MARKS.len()];
        (name, options)
    }

    /// The lengths that are on and off in turn, in pixels.
    pub(crate) fn dashes(self) -> &'static [f64] {
        if self.is_bound {
            &[0.8, 1.6]
        } else {
            DASHES[self.number % DASHES.len()]
        }
    }
}
