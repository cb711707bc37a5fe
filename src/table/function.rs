//! The functions that search a table, as far as they read it differently.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    HeavyPaths,
    HeavyRoutes,
    BestRoutes,
}

impl Function {
    /// Its twin that takes a query, for hints.
    pub fn for_query(self) -> &'static str {
        match self {
            Self::HeavyPaths => "heavy_paths_query",
            Self::HeavyRoutes => "heavy_routes_query",
            Self::BestRoutes => "best_routes_query",
        }
    }

    /// The arguments for the first node and the last.
    pub fn end_arguments(self) -> [&'static str; 2] {
        match self {
            Self::HeavyPaths => ["start_node", "end_node"],
            _ => ["start_nodes", "end_nodes"],
        }
    }
}
