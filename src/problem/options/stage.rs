//! The router's techniques, by name.

use serde::Serialize;

use crate::support::error::Result;
use crate::support::input::keyword;

/// One of the techniques that `meander` is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StageInfo {
    /// What flags, study files and counts call it.
    pub name: &'static str,
    /// What it does, in a line.
    pub purpose: &'static str,
    /// Whether [`Tuning::without`](crate::Tuning::without) can turn it off.
    #[serde(rename = "optional")]
    pub is_optional: bool,
}

const OPTIONAL: bool = true;
const NEEDED: bool = false;

/// Techniques that are no stages of their own any more.
/// Turning one off is accepted, and changes nothing.
const RETIRED: &[&str] = &["probe", "parity-seed", "fill-in", "reroute"];

macro_rules! stages {
    ($($stage:ident $name:literal $is_optional:ident $purpose:literal)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Stage {
            $($stage,)*
        }

        impl Stage {
            pub(crate) const ALL: &[Self] = &[$(Self::$stage,)*];
        }

        pub(super) const STAGES: &[StageInfo] = &[$(StageInfo { name: $name, purpose: $purpose, is_optional: $is_optional },)*];
    };
}

stages! {
    Schedule       "schedule"         NEEDED   "Whatever lies between the other stages"
    Strategy       "strategy"         NEEDED   "A strategy other than meander, as a whole"
    Sizes          "sizes"            NEEDED   "Tries the sizes within a device's tolerance, the nearest first"

    DepthFirst     "depth-first"      OPTIONAL "Depth-first search for a connection: briefly at first, and in full later"
    Shortest       "shortest"         NEEDED   "The shortest legal path, by A*"
    Grow           "grow"             OPTIONAL "Lengthens the shortest path of a connection by local edits"
    BranchAndBound "branch-and-bound" OPTIONAL "Decides which waveguides a long connection uses, under a flow bound"
    Range          "range"            OPTIONAL "Looks for the least length within a connection's range"

    Direct         "direct"           OPTIONAL "Routes a few nets one after another, on a chip with room to spare"
    Negotiate      "negotiate"        OPTIONAL "Rip-up and reroute, with a history cost on contested waveguides"
    Encroach       "encroach"         OPTIONAL "Lets a net that is walled in grow through its neighbours"
    PinAccess      "pin-access"       OPTIONAL "Keeps the way to a tree's later sinks clear"
    RoundWalls     "round-walls"      OPTIONAL "Joins a branch of a tree by the true distances round what is in its way"
    TreeRipUp      "tree-rip-up"      OPTIONAL "Joins a branch of a tree through other nets"
    Exchange       "exchange"         OPTIONAL "Lets nets that only just fit trade stretches, by simulated annealing"
    Place          "place"            OPTIONAL "Places splitters one at a time, each with the paths that it completes"

    Arithmetic     "arithmetic"       NEEDED   "Refutes by parity, distance and the size of the chip, without a search"
    Room           "room"             OPTIONAL "Refutes nets that need more waveguides than can be in use at once"
    Flow           "flow"             OPTIONAL "Finds bottlenecks by prices on the waveguides, and searches under those"
    Backjump       "backjump"         OPTIONAL "Grows all nets from their pins, and finds conflicts near those"
    Alone          "alone"            OPTIONAL "Searches for one connection on a chip that holds only pins, mostly to refute it"
    Chain          "chain"            OPTIONAL "Refutes a chain of splitters whose outer pins no path joins"
    Suspects       "suspects"         OPTIONAL "The SAT solver, on the few nets that are most contested"
    Sat            "sat"              OPTIONAL "The SAT solver, on the whole problem"

    Tighten        "tighten"          OPTIONAL "Shortens each net that has no exact length, ripping up others if the total gains"
    Anneal         "anneal"           OPTIONAL "Shortens a tree by simulated annealing"
    NetBound       "net-bound"        OPTIONAL "Bounds the wire by the shortest route of each net alone"
    TreeBound      "tree-bound"       OPTIONAL "With --optimal: bounds the wire of a tree, by dual ascent"
    LeastWire      "least-wire"       OPTIONAL "With --optimal: proves the least wire, by unsatisfiable cores"
    Restart        "restart"          OPTIONAL "With --optimal: routes anew with more effort"

    Pieces         "pieces"           OPTIONAL "Gives each stretch of a net the way of least loss"
    ConflictBased  "conflict-based"   OPTIONAL "The least loss of all connections together, by conflict-based search"
    Neighbours     "neighbours"       OPTIONAL "The least loss of a connection and the few that are in its way"
    FreshStarts    "fresh-starts"     OPTIONAL "Routes each part anew, and keeps what loses less"
    LeastLoss      "least-loss"       OPTIONAL "With --optimal: proves the least loss, by unsatisfiable cores"

    Recognise      "recognise"        NEEDED   "Finds the problem's nets in bare coupler settings"
    Keep           "keep"             NEEDED   "Routes the other nets round the kept ones"
    Displace       "displace"         OPTIONAL "With --may-move: negotiates from the kept routes for a first move"
    Replace        "replace"          OPTIONAL "With --may-move: routes whole devices anew for a first move"
    GiveBack       "give-back"        OPTIONAL "With --may-move: returns each moved net to its route if it can"
    Fewest         "fewest"           OPTIONAL "With --may-move: finds the fewest nets to move, by hitting sets"

    Shrink         "shrink"           OPTIONAL "Drops nets from a conflict until each one is needed"
}

impl Stage {
    pub(crate) fn info(self) -> StageInfo {
        STAGES[self as usize]
    }

    /// `None` for a stage that is retired.
    pub(super) fn named(name: &str) -> Result<Option<Self>> {
        if RETIRED
            .iter()
            .any(|retired| retired.eq_ignore_ascii_case(name.trim()))
        {
            return Ok(None);
        }
        keyword(
            "stage",
            name,
            Self::ALL.iter().map(|&stage| (stage.info().name, stage)),
        )
        .map(Some)
    }
}
