//! The algorithms of Khabbaz's paper, as published.

pub mod dfs;
pub mod dp;
pub mod rsa;
pub mod saa;
