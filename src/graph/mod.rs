//! Flows, shortest paths and the knapsack. Nothing here knows either problem.

mod flow;
pub mod knapsack;
mod min_cost;
mod paths;
pub mod tied_knapsack;
mod transport;

pub use flow::{Arc, Network};
pub use min_cost::{MinCostFlow, Unsolved};
pub use paths::{Graph, Search};
pub use transport::Transport;

crate::base::ids::id_type!(Node);

/// A cost or a length in an instance's ticks. Instances keep their sums below 10³³.
pub type Cost = i128;

#[cfg(test)]
mod tests;
