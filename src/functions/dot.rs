//! The aggregate `paths_dot`.

use super::drawing::{Names, Picture, add, finish};
use crate::pg::types::Value;
use hpp_analysis::communities::PathUnion;
use hpp_analysis::pictures::dot;
use hpp_engine::{Buf, Control, Key, Result};

crate::sql_function!(hpp_paths_dot_add, pg_finfo_hpp_paths_dot_add, add::<PathUnion>);
crate::sql_function!(hpp_paths_dot_finish, pg_finfo_hpp_paths_dot_finish, finish::<PathUnion>);

impl Picture for PathUnion {
    const NOUN: &str = "path";
    const RULE: &str =
        "A path has no NULL node, and one finite weight for each edge. Pass rows of heavy_paths.";

    fn begin(control: &Control, directed: bool) -> Self {
        Self::new(control, directed)
    }

    fn take(&mut self, control: &Control, _: Value, keys: &[Key], weights: &[f64]) -> Result<()> {
        self.add(control, keys, weights)
    }

    fn text(&self, control: &Control, names: &Names) -> Result<Buf<u8>> {
        let graph = self.graph(control, &|a, b| names.ids.get(a).cmp(&names.ids.get(b)))?;
        dot(control, &graph, |key| names.label(key))
    }
}
