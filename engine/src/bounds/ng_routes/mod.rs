//! The ng-routes of Baldacci, Mingozzi and Roberti: walks that remember some of their nodes.
//!
//! Each node has a small neighbourhood. A walk remembers a node that it has visited for as long as
//! it stays among nodes whose neighbourhoods hold it, and may not return to one that it remembers.
//! A simple path returns to no node at all, so these walks still bound it. Neighbourhoods start
//! empty, and grow just where the best walks go round in circles. Beside single nodes they hold
//! clusters, whose visits are counted.

mod augmentation;
mod clusters;
mod edge_bounds;
mod neighbourhoods;
mod states;
mod tables;

pub use augmentation::Augmentation;
pub use tables::NgRoutes;
