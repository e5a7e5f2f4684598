//! The router's techniques, by name.

use serde::Serialize;

use crate::support::error::Result;
use crate::support::input::keyword;

/// One of the techniques that `meander` is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StageInfo {
    /// The stage's name, as used in flags, study files and statistics.
    pub name: &'static str,
    /// What the stage does, in one line.
    pub purpose: &'static str,
    /// Whether [`Tuning::without`](crate::Tuning::without) can turn the stage off.
    #[serde(rename = "optional")]
    pub is_optional: bool,
}

const OPTIONAL: bool = true;
const NEEDED: bool = false;

/// The names of stages that existed only in earlier releases. Turning one of them off is allowed,
/// but has no effect.
const RETIRED: &[&str] = &[
    "probe",
    "parity-seed",
    "fill-in",
    "reroute",
    "restart",
    "neighbours",
];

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
    Schedule       "schedule"         NEEDED   "The work that is done between the other stages"
    Strategy       "strategy"         NEEDED   "The whole search of a strategy other than meander"
    Sizes          "sizes"            NEEDED   "Tries the sizes within a device's tolerance, the nearest first"
    Count          "count"            OPTIONAL "Routes and refutes by the number of waveguides, on a chip where they are nearly equal"

    DepthFirst     "depth-first"      OPTIONAL "Searches depth first for one connection: briefly at first, and in full later"
    Shortest       "shortest"         NEEDED   "Finds the shortest legal path of a connection, by A*"
    Grow           "grow"             OPTIONAL "Lengthens the shortest path of a connection by local edits"
    BranchAndBound "branch-and-bound" OPTIONAL "Decides which waveguides a long connection uses, under a flow bound"
    Range          "range"            OPTIONAL "Looks for the least length within a connection's range"

    Direct         "direct"           OPTIONAL "Routes a few nets one after another, on a chip with room to spare"
    Negotiate      "negotiate"        OPTIONAL "Rips up and reroutes nets, with a history cost on contested waveguides"
    Encroach       "encroach"         OPTIONAL "Lets a net that is walled in grow through its neighbours"
    PinAccess      "pin-access"       OPTIONAL "Keeps the way clear to the sinks that a tree has yet to reach"
    RoundWalls     "round-walls"      OPTIONAL "Joins a branch of a tree around obstacles, guided by the distances through the free waveguides"
    TreeRipUp      "tree-rip-up"      OPTIONAL "Joins a branch of a tree through other nets"
    Exchange       "exchange"         OPTIONAL "Exchanges stretches between nets that only just fit, by simulated annealing"
    Place          "place"            OPTIONAL "Places splitters one at a time, and routes each path once both its ends are known"
    Pack           "pack"             OPTIONAL "Lets groups of splitters overlap at a rising toll, and places each anew until none overlap"
    Slide          "slide"            OPTIONAL "While packing: moves a group to the cheapest place for a shape that it has had"

    Arithmetic     "arithmetic"       NEEDED   "Refutes by parity, distance and the size of the chip, without a search"
    Room           "room"             OPTIONAL "Refutes nets that need more waveguides than can be in use at once"
    Flow           "flow"             OPTIONAL "Finds bottlenecks by pricing the waveguides, and searches under those prices"
    Backjump       "backjump"         OPTIONAL "Grows all nets from their pins, and finds the conflicts near the pins"
    Alone          "alone"            OPTIONAL "Searches for one connection on a chip that holds only pins, mostly to refute it"
    Chain          "chain"            OPTIONAL "Refutes a chain of splitters whose outer pins no path joins"
    Suspects       "suspects"         OPTIONAL "Runs the SAT solver on the few nets that are most contested"
    Sat            "sat"              OPTIONAL "Runs the SAT solver on the whole problem"

    Tighten        "tighten"          OPTIONAL "Shortens each net that has no exact length, and rips up others if that saves wire"
    Anneal         "anneal"           OPTIONAL "Shortens a tree by simulated annealing"
    NetBound       "net-bound"        OPTIONAL "Bounds the wire by the shortest route of each net alone"
    TreeBound      "tree-bound"       OPTIONAL "With --optimal: bounds the wire of a tree, by dual ascent"
    LeastWire      "least-wire"       OPTIONAL "With --optimal: proves the least wire, by unsatisfiable cores"

    Pieces         "pieces"           OPTIONAL "Gives each stretch of a net the way of least loss or leakage"
    Sidesteps      "sidesteps"        OPTIONAL "Moves stretches to other ways that share no more couplers, to open ways that share fewer"
    ConflictBased  "conflict-based"   OPTIONAL "Finds the least loss or leakage of all connections together, by conflict-based search"
    FreshStarts    "fresh-starts"     OPTIONAL "Routes each device or net anew, and keeps the routing with less loss or leakage"
    LeastLoss      "least-loss"       OPTIONAL "With --optimal: proves the least loss or leakage, by unsatisfiable cores"

    Recognise      "recognise"        NEEDED   "Finds the problem's nets in bare coupler settings"
    Keep           "keep"             NEEDED   "Routes the new nets round the kept ones"
    Displace       "displace"         OPTIONAL "With --may-move: negotiates from the kept routes, to find some nets to move"
    Replace        "replace"          OPTIONAL "With --may-move: routes whole devices anew, to find some nets to move"
    GiveBack       "give-back"        OPTIONAL "With --may-move: returns each moved net to its earlier route if it can"
    Fewest         "fewest"           OPTIONAL "With --may-move: finds the fewest nets to move, by hitting sets"

    Shrink         "shrink"           OPTIONAL "Drops nets from a conflict until every net that is left is needed"
}

impl Stage {
    pub(crate) fn info(self) -> StageInfo {
        STAGES[self as usize]
    }

    /// The stage called `name`, or `None` if that stage is retired. An unknown name is an error.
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
