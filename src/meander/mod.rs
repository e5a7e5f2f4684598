//! Our router, whole: route short and then grow, negotiate for contested waveguides, and where that fails, prove why.

mod board;
mod bypass;
mod circuit;
mod connect;
mod depth_first;
mod direct;
mod floorplan;
mod forest;
mod group;
mod grow;
mod line;
mod negotiate;
mod outlets;
mod place;
mod polish;
mod priced;
mod ranges;
mod router;
mod schematic;
mod sites;
#[cfg(test)]
mod tests;
mod tools;
mod tree;
mod tuning;
mod workspace;

pub(crate) use floorplan::Planner;
pub(crate) use router::Meander;
