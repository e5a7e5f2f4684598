//! How the paths and the terminals of a schematic are numbered.

/// A path of a schematic: the index of its net, and the index of its sink in that net.
pub(crate) type PathId = (usize, usize);

/// A terminal of a splitter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Terminal {
    /// The index of the splitter in its schematic.
    pub(crate) splitter: usize,
    /// 0 to 3, for `in0`, `in1`, `out0` and `out1`.
    pub(crate) number: usize,
}

impl Terminal {
    /// The end of the splitter that this terminal is at: 0 for the inputs, and 1 for the outputs.
    pub(crate) fn end(self) -> usize {
        self.number / 2
    }

    /// The digit in the terminal's name: 0 for `in0` and `out0`, and 1 for `in1` and `out1`.
    pub(crate) fn digit(self) -> usize {
        self.number % 2
    }

    /// Whether `other` is at the opposite end of the same splitter, so that light passes between
    /// the two terminals.
    pub(crate) fn faces(self, other: Self) -> bool {
        self.splitter == other.splitter && self.end() != other.end()
    }
}
