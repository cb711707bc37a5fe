//! A last look at each row before it leaves, in release builds too: an error is better than a wrong
//! row. Each finder has already had the rules judge it once more.

use crate::model::request::Request;
use crate::model::route_rows::RouteRows;
use crate::model::routes::Found;
use crate::model::rows::Key;

/// Panics unless `route` is simple, of the right length and ends, and made of its rows. `scratch`
/// is working space.
pub fn check(request: &Request, rows: Option<&RouteRows>, route: Found, scratch: &mut Vec<Key>) {
    let (nodes, edges) = (route.nodes, route.edge_weights.len());
    nodes[usize::from(request.cycle)..].clone_into(scratch);
    scratch.sort_unstable();
    let is_simple = scratch.windows(2).all(|pair| pair[0] != pair[1]);
    let is_in = |set: Option<&[Key]>, node| set.is_none_or(|set| set.binary_search(node).is_ok());
    let has_right_ends = is_in(request.starts, &nodes[0])
        && is_in(request.ends, &nodes[edges])
        && request.cycle == (nodes[0] == nodes[edges]);
    let is_of_its_rows = rows.is_none_or(|rows| {
        (0..edges).all(|edge| {
            let (row, [tail, head]) = (route.rows[edge], [nodes[edge], nodes[edge + 1]]);
            let ends = rows.keys(row);
            (ends == [tail, head] || (ends == [head, tail] && !request.paths.directed))
                && rows.weight(row) == route.edge_weights[edge]
        })
    });
    let has_right_length = (request.min_length..=request.paths.length).contains(&edges);
    assert!(
        is_simple && has_right_ends && is_of_its_rows && has_right_length,
        "a search found a route that breaks the rules"
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::query::Query;

    fn passes(nodes: &[Key]) -> bool {
        let request = Request { starts: Some(&[1]), ..Request::new(Query::new(3, 1)) };
        let route =
            Found { score: 0.0, nodes, edge_weights: &vec![1.0; nodes.len() - 1], rows: &[] };
        let run = std::panic::AssertUnwindSafe(|| check(&request, None, route, &mut Vec::new()));
        std::panic::catch_unwind(run).is_ok()
    }

    #[test]
    fn only_a_valid_route_leaves() {
        assert!(passes(&[1, 2, 3, 4]));
        assert!(!passes(&[1, 2, 3, 2]) && !passes(&[2, 1, 3, 4]) && !passes(&[1, 2, 3]));
    }
}
