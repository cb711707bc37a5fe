//! `heavy_communities`.

use super::searcher::Searcher;
use super::sharing::Sharing;
use super::stats::Recorder;
use crate::arguments::{Arguments, check_range};
use crate::pg::arrays::ArrayWriter;
use crate::pg::backend::check_for_interrupts;
use crate::pg::call::Call;
use crate::pg::jsonb::{ObjectArray, Scalar};
use crate::pg::rows::RowSet;
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::session::fail;
use crate::table::{Function, Input, NodeIds};
use hpp_analysis::communities::{Community, Core, Cores, PathGraph, Ranking, Zooms};
use hpp_engine::{Control, Result, Route};

const DEFAULT_SUPPORT: i32 = 10;
/// Both `members` and `edges` hold a name in their parts, in their value and in the stored row.
const COPIES_OF_A_NAME: usize = 6;

crate::sql_function!(hpp_heavy_communities, pg_finfo_hpp_heavy_communities, heavy_communities);

fn heavy_communities(call: &Call) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let (table, arguments) =
        (call.relation("edge_table")?, Arguments::read(call, Function::HeavyPaths)?);
    let support = read_support(call);
    let (session, recorder) = (Sharing::none(), Recorder::begin(arguments.request.paths.algorithm));
    let mut searcher =
        Searcher::open(&session, &Input::relation(table), &arguments, None, recorder);
    push_communities(&session, &mut searcher, support, &mut rows)
        .unwrap_or_else(|stop| fail(stop, "lower k, or raise support"));
    None
}

pub fn read_support(call: &Call) -> u32 {
    let support = call.integer("support").unwrap_or(DEFAULT_SUPPORT);
    check_range("support", support, 0..=i32::MAX, "a number of paths for a core to exceed") as u32
}

fn push_communities(
    control: &Control,
    searcher: &mut Searcher,
    support: u32,
    rows: &mut RowSet,
) -> Result<()> {
    let query = searcher.query;
    let (answer, _) = searcher.search(query.length);
    let ids = searcher.ids();
    let graph = PathGraph::of(control, query.directed, answer.routes(), &|a, b| ids.order(a, b))?;
    let ranking =
        Ranking::new(control, &graph, query.length, answer.routes().map(|path| path.nodes))?;
    drop(answer);
    let cores = Cores::find(control, &ranking, Zooms::One { support }, &query)?;
    let writer = RowWriter { control, ids: &ids, graph: &graph };
    for (number, core) in (1..).zip(cores.iter()) {
        check_weight(searcher, &graph, &core);
        writer.push(rows, number, &core, &ranking.community(control, &core)?)?;
    }
    Ok(())
}

/// A core can overflow where no path does, if weights of the other sign lie around it.
fn check_weight(searcher: &Searcher, graph: &PathGraph, core: &Core) {
    let nodes: Vec<_> = core.nodes.iter().map(|&node| graph.keys()[node as usize]).collect();
    let weights: Vec<_> =
        core.links.iter().map(|&link| graph.links()[link as usize].weight).collect();
    let route = Route {
        rank: 1,
        weight: core.weight,
        nodes: &nodes,
        edge_weights: &weights,
        rows: &[],
        exact: true,
    };
    searcher.check_weight(route, &None);
}

struct RowWriter<'a> {
    control: &'a Control<'a>,
    ids: &'a NodeIds,
    graph: &'a PathGraph,
}

impl RowWriter<'_> {
    fn push(
        &self,
        rows: &mut RowSet,
        number: i32,
        core: &Core,
        community: &Community,
    ) -> Result<()> {
        let mut charge = self.control.budget().reservation();
        charge.resize(self.bytes_of_row(community)?)?;
        let holders = core.sightings.last().expect("a core has been sighted").holders;
        rows.push(|| {
            [
                Value::integer(number),
                self.names(core.nodes),
                Value::float(core.weight),
                Value::integer(holders as i32),
                self.names(&community.members),
                self.edges(&community.links),
            ]
        });
        Ok(())
    }

    /// About what PostgreSQL allocates while the row is built.
    fn bytes_of_row(&self, community: &Community) -> Result<usize> {
        community.links.iter().try_fold(0, |bytes, &link| {
            self.control.tick(32)?;
            let link = self.graph.links()[link as usize];
            let names = self.name(link.source).len() + self.name(link.target).len();
            Ok(bytes + ObjectArray::OBJECT_BYTES + COPIES_OF_A_NAME * names)
        })
    }

    fn name(&self, node: u32) -> Text {
        check_for_interrupts();
        self.ids.print(self.graph.keys()[node as usize])
    }

    fn names(&self, nodes: &[u32]) -> Value {
        ArrayWriter::default().texts(nodes, |&node, push| push(&self.name(node)))
    }

    fn edges(&self, links: &[u32]) -> Value {
        let mut edges = ObjectArray::begin();
        for link in links.iter().map(|&link| self.graph.links()[link as usize]) {
            edges.push(&[
                ("source", Scalar::Text(&self.name(link.source))),
                ("target", Scalar::Text(&self.name(link.target))),
                ("weight", Scalar::Number(link.weight)),
            ]);
        }
        edges.finish()
    }
}
