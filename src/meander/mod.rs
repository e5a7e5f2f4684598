//! Our router, whole: route short and then grow, negotiate for contested waveguides, and where that fails, prove why.

mod board;
mod circuit;
mod connect;
mod depth_first;
mod forest;
mod grow;
mod line;
mod negotiate;
mod polish;
mod priced;
#[cfg(test)]
mod tests;
mod tools;
mod tree;
mod tuning;
mod workspace;

pub(crate) use circuit::Meander;
