//! All that tunes `auto`: a switch for each technique, and a reason for each value.
//!
//! Nothing here changes the weights of an answer. *Work* is counted in units of a few
//! nanoseconds, and a round's *effort* is the work that each of its techniques may do.

use crate::runtime::Control;

macro_rules! techniques {
    ($($(#[$doc:meta])* $technique:ident = $name:literal,)*) => {
        /// What `auto` can do without. The benchmark switches each off in turn.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Technique {
            $($(#[$doc])* $technique,)*
        }

        impl Technique {
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$technique),)*];
        }
    };
}

techniques! {
    /// Narrowing to the surroundings of the best rows.
    Band = "band",
    /// Narrowing to the surroundings of a given end node.
    EndNarrowing = "end_narrowing",
    /// Walk bounds on the unsorted rows.
    Sieve = "sieve",
    /// Granting every node of a spill the walks of usual edges, so that most rows are passed over.
    UsualWalks = "usual_walks",
    /// A moment of RSA, before anything is prepared.
    Rsa = "rsa",
    Beam = "beam",
    Dive = "dive",
    LocalSearch = "local_search",
    /// Listing the paths that gain all the way, in sparse graphs.
    Runs = "runs",
    Walks = "walks",
    /// Dynamic programming over a tree decomposition.
    Decomposition = "decomposition",
    /// Solving a few components one by one.
    Components = "components",
    NgRoutes = "ng_routes",
    /// Remembering hubs everywhere, in ng-routes.
    Hubs = "hubs",
    /// Counting the visits to dense sets of nodes, in ng-routes.
    Clusters = "clusters",
    /// Searching under a guessed cutoff first: by runs, by ng-routes, and for very many rows.
    Aspiration = "aspiration",
    /// Not trying a failed partial path again in another order, or with its nodes' twins.
    Transpositions = "transpositions",
    /// Lagrangian relaxation of the visits to nodes, for paths.
    NodePrices = "node_prices",
    LinearRelaxation = "linear_relaxation",
    /// Solving the problem on its most promising edges first.
    Cores = "cores",
    /// Raising the cutoff to the next score that a path can have.
    Granularity = "granularity",
    /// Bottleneck paths by bisection.
    Bisection = "bisection",
    /// Lagrangian relaxation, for routes.
    Prices = "prices",
    /// Halving the first nodes of cycles, and the first times under a span.
    Splitting = "splitting",
    /// Searching for routes without times as paths.
    AsPaths = "as_paths",
    /// One table of walks for the groups of all starts.
    SharedWalks = "shared_walks",
    /// Listing routes best first, where their length is only capped.
    Ranked = "ranked",
    /// Distances by the resources that labels count, and by their prices.
    LabelBounds = "label_bounds",
    /// Weighted A* for a first route within the limits.
    Detours = "detours",
    /// Suurballe's method, for the shortest routes through a given node.
    DisjointPaths = "disjoint_paths",
    /// Depth-first search without bounds, where its tree is small.
    PlainSearch = "plain_search",
    /// Looking for routes under rules among the best paths without them.
    BestPaths = "best_paths",
    /// Searching only the rows that can be reached from the first nodes.
    Reach = "reach",
}

impl Technique {
    /// Called where the technique does its work, and not where its switch is read, so that tests
    /// can tell whether the two agree.
    pub fn record(self, control: &Control) {
        control.raise_flag(self as u32);
    }

    pub fn has_run(self, control: &Control) -> bool {
        control.has_flag(self as u32)
    }
}

/// The switches, and the values that tests lower to reach every technique on small graphs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tuning {
    /// A bit for each technique that is off.
    pub off: u64,
    /// A table of at most this many rows becomes a graph sooner than it could be narrowed.
    pub small_table: usize,
    /// Work for RSA: enough for easy searches, and less than the walks of a small graph cost.
    pub rsa_work: u64,
    /// The first round's effort, a fraction of a millisecond. Each round doubles it.
    pub first_effort: u64,
    /// The effort from which ng-routes repay their augmentation.
    pub hard_effort: u64,
    /// The effort that a first solving of a small linear relaxation takes.
    pub relaxation_effort: u64,
    /// One row in this many is above the usual. With fewer, usual edges alone would beat the answer
    /// where weights fall off exponentially.
    pub unusual_share: usize,
    /// With fewer rows than this for each node, the sieve is no quicker than building the graph.
    pub sieve_rows_per_node: usize,
    /// Walks wait until the effort is one part in this many of their cost: a better cutoff may
    /// shrink the graph first.
    pub walk_patience: u64,
    /// The same for node prices, which wait longer, as each of their steps computes the walks anew.
    pub price_patience: u64,
    /// Runs take about this much work for each edge, and are tried where walks would take more.
    pub run_work: u64,
    /// Collecting the answer takes about this much work for each of its edges.
    pub listing_work_per_edge: u64,
    /// A partial path that fails sooner is tried again more quickly than it is looked up.
    pub work_worth_noting: u64,
    /// The table gets an entry for this much of a search's work, which is about what fills one.
    pub work_per_transposition: u64,
    /// It joins in when the effort is this much for each edge, a small part of solving it once.
    pub relaxation_work_per_edge: u64,
    /// A route through more than one in this many of the nodes is a case for the linear relaxation.
    pub tour_share: usize,
    /// The most arcs in the first core of a network.
    pub largest_first_route_core: usize,
    /// A range of more lengths than this is taken for a cap. Fewer are searched sooner than a large
    /// table becomes a network.
    pub most_fixed_lengths: usize,
    /// Labels get stronger tables after this much work for each arc, a part of what those cost.
    pub label_work_per_arc: u64,
    /// Work for the bounded search before the plain one, however small the tree: a few milliseconds.
    pub least_head_start: u64,
    /// The rows within reach are copied if they are at most one in this many.
    pub reach_share: usize,
    /// The walks of a larger network first ignore the tests of pairs, which take most of their time.
    pub most_arcs_with_pairs: usize,
    /// From this many rows on, taking them in is most of a search, and their order is worth keys.
    pub many_rows: usize,
    /// A batch of drafts that takes less is done before another thread would be awake.
    pub work_worth_threads: u64,
}

impl Tuning {
    pub const DEFAULT: Self = Self {
        off: 0,
        small_table: 2048,
        rsa_work: 4_000,
        first_effort: 1 << 16,
        hard_effort: 1 << 20,
        relaxation_effort: 1 << 19,
        unusual_share: 1024,
        sieve_rows_per_node: 2,
        walk_patience: 16,
        price_patience: 1,
        run_work: 40,
        listing_work_per_edge: 32,
        work_worth_noting: 48,
        work_per_transposition: 128,
        relaxation_work_per_edge: 150,
        tour_share: 3,
        largest_first_route_core: usize::MAX,
        most_fixed_lengths: 12,
        label_work_per_arc: 4,
        least_head_start: 1 << 20,
        reach_share: 8,
        most_arcs_with_pairs: 1 << 14,
        many_rows: 1 << 13,
        work_worth_threads: 1 << 16,
    };

    /// With values under which techniques run even where they cost more than they can save.
    pub const fn eager(self) -> Self {
        Self {
            unusual_share: 8,
            sieve_rows_per_node: 0,
            walk_patience: u64::MAX,
            price_patience: u64::MAX,
            run_work: 0,
            listing_work_per_edge: 0,
            work_worth_noting: 0,
            work_per_transposition: 1,
            relaxation_work_per_edge: 0,
            tour_share: 0,
            largest_first_route_core: 1,
            label_work_per_arc: 0,
            least_head_start: 1 << 22,
            reach_share: 1,
            most_arcs_with_pairs: 16,
            many_rows: 4,
            work_worth_threads: 0,
            ..self
        }
    }

    pub const fn without(self, technique: Technique) -> Self {
        Self { off: self.off | 1 << technique as u32, ..self }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.off >> technique as u32 & 1 == 0
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self::DEFAULT
    }
}

// Narrowing

/// RSA as published builds the whole graph. Only past this many rows does it narrow too.
pub const RSA_SMALL_TABLE: usize = 1 << 19;
/// Each lookup may cost a pass over the rows; this many cost as much as the whole graph.
pub const MOST_LOOKUPS: usize = 48;
/// Listing the rows by node takes about as long as this many lookups by a pass.
pub const PASSES_WORTH_LISTS: usize = 32;
/// Narrowing stops paying at about one part in this many of the table.
pub const TABLE_SHARE: usize = 6;
/// Indexes give one search less than one part in this many of the table, each row for two links.
pub const INDEX_SHARE: usize = 100;
/// So few rows are gathered from a table of any size.
pub const LEAST_GATHERED: usize = 16;
/// Most links of a sweep lead nowhere and are dropped, so this many are allowed for each row.
pub const LINKS_PER_ROW: usize = 8;
/// Each band is this many times the last, so that the failed ones cost a third of the last.
pub const BAND_GROWTH: usize = 4;
/// A band is searched thoroughly if its paths miss settling the search by at most this many
/// spans of its scores.
pub const BAND_NEAR_MISS: f64 = 2.0;
/// Nodes kept at each step of the first sweep from an end node, which need only find some paths.
pub const FIRST_SWEEP_WIDTH: usize = 16;
/// Dropping dead ends takes a lookup for every step, which longer sweeps from an end cannot afford.
pub const LONGEST_TRIMMED_SWEEP: usize = 8;
/// The walks of fewer nodes than this stay in the processor's cache. With more, the sieve waits
/// until all other narrowing has failed.
pub const SIEVE_NODES: usize = 1 << 17;
/// Longer walks gain so much by going in circles that most rows pass the sieve.
pub const SIEVE_LONGEST_PATH: usize = 12;
/// Each try of the sieve costs passes over all rows, so there must be few tries.
pub const SIEVE_GROWTH: usize = 8;
/// Each edge of a path costs a pass over a spill, and longer walks rule out next to nothing.
pub const LONGEST_SPILLED_PATH: usize = 32;
/// Few nodes then have better walks, so a bucket for this many rows keeps most of those apart.
pub const ROWS_PER_USUAL_BUCKET: usize = 16;
/// The bits that tell which buckets have them stay in the processor's cache up to this many.
pub const CHEAP_BUCKETS: usize = 1 << 22;
/// Of so many of the heaviest rows, at least one is likely to lie on a path.
pub const OUTLIERS_PER_PATH: usize = 4;
/// The list of a spill's candidates takes one part in this many of the memory. It then names about
/// as many as can be searched.
pub const CANDIDATE_SHARE: usize = 8;
/// Each search of those rows is this many times the last, as each may cost a pass to fetch them.
pub const CANDIDATE_GROWTH: usize = 8;
/// A round of passes that drops less than one part in this many of the rows is the last.
pub const LEAST_SHRINKAGE: usize = 8;
/// Only greedy answers, whose last row may get worse, could go on for longer.
pub const MOST_ROUNDS_OF_PASSES: u64 = 32;

// Plain search

/// The bounded search goes first, for one part in this many of the plain one's work.
pub const BOUNDED_SHARE: u64 = 2;
/// On a network it gets at least a first round, which costs this many times its walks.
pub const FIRST_ROUND_WALKS: u64 = 4;
/// But no more than this for that, some tens of milliseconds.
pub const MOST_SETUP: u64 = 1 << 24;
/// The plain one may take this many times its estimate, which misses rare large subtrees.
pub const PLAIN_OVERRUN: u64 = 2;
/// Before it begins, a larger sample may take one part in this many of that.
pub const SECOND_SAMPLE_SHARE: u64 = 16;
/// Nodes of each level of its tree in the sample, as far as this much work allows for long paths.
pub const TREE_SAMPLE: usize = 96;
pub const TREE_SAMPLE_WORK: usize = 1 << 18;
/// A tree that goes on for more levels is taken for endless.
pub const DEEPEST_TREE_SAMPLE: usize = 1024;

// Heuristics

/// Extensions kept for each end of a path. Few, so that one hub cannot fill the beam.
pub const BEAM_BRANCHES: usize = 3;
/// Arcs looked at for each end, so that a hub costs no more than other nodes.
pub const BEAM_ARCS: usize = 128;
/// In a wide beam without walks, at most this many paths have the same two ends. Else they are soon
/// all in one place.
pub const BEAM_COPIES: usize = 2;
pub const WIDE_BEAM: usize = 128;
/// Widths tried until the answer is full. The first is nearly free.
pub const FIRST_BEAM_WIDTHS: [usize; 3] = [8, 64, 512];
/// Those first beams are skipped if marking their paths would take more work than this.
pub const FIRST_BEAM_WORK: usize = 1 << 23;
/// A narrower beam in a narrowed graph misses the best paths too often.
pub const LEAST_BEAM_WIDTH: usize = 16;
/// For more paths than this, a brief exact search is a better heuristic than a beam.
pub const MOST_BEAM_PATHS: usize = 256;
/// Reduced costs rank paths so well that a narrow beam does.
pub const REDUCED_COST_BEAM_WIDTH: usize = 64;
/// A local search first takes moves that lose about one of these shares of the spread of its path's
/// scores. The least keeps to where it began, and the greatest finds a way out.
pub const ANNEALING_HEATS: [f64; 3] = [0.12, 0.3, 0.6];
/// It ends at this share of that heat.
pub const ANNEALING_COOLING: f64 = 0.1;
/// What the square of a wrong length costs, in heats: the length then strays by an edge or two.
pub const LENGTH_STIFFNESS: f64 = 0.2;
/// How far each edge too many raises the level in a sweep, in heats. With more it overshoots.
pub const LEVEL_RATE: f64 = 0.03;
/// It gets one part in this many of the work, from an effort so many times less than the hard one.
pub const ANNEALING_SHARE: u64 = 16;
pub const ANNEALING_LEAD: u64 = 4;
/// It goes on for twice as long while it closes this share of the gap to the ceiling.
pub const ANNEALING_GAIN: f64 = 0.1;
/// From the best ng-routes it gets one part in this many of a round's effort.
pub const WALK_ANNEALING_SHARE: u64 = 4;
/// Detours of more edges seldom find their way back.
pub const LONGEST_DETOUR: usize = 6;
/// One step of a move in this many ends the path.
pub const ARCS_PER_END: usize = 12;
/// Places that are drawn for a stretch that a move passes over.
pub const PLACES_TRIED: usize = 3;
/// Work for one local search, for each edge of the path squared: some hundred moves for each edge.
pub const ANNEALING_WORK: u64 = 600;

// Rounds

/// A graph is rebuilt without its useless edges once they are one in this many.
pub const WORTH_DROPPING: usize = 5;
/// It is rebuilt for a single one once a round's effort is this many times its walks' work. Any
/// such edge may be all that keeps two nodes from being twins.
pub const REBUILDS_PER_EFFORT: u64 = 32;
/// A graph that is this many times smaller starts again at a smaller effort.
pub const FRESH_START_SHRINKAGE: u64 = 8;
/// Larger walk tables take longer to fill than their precision is worth.
pub const MOST_WALK_BYTES: usize = 1 << 28;
/// A search that has taken this many hard efforts is hard, even if its graph has just shrunk.
pub const LONG_EFFORTS: u64 = 64;
/// With more components than this, the rounds rule out many at once for less than a search of each.
pub const MOST_COMPONENTS: usize = 32;
/// A step of bisection gets this much work for each edge of its graph and each of a path, on top of
/// twice the hard effort. If that does not settle it, it is taken to have failed.
pub const BISECTION_WORK: u64 = 32;
/// Its graphs are barely connected, so RSA may soon list all paths. It gets this many times its work.
pub const BISECTION_RSA_SHARE: u64 = 8;

// Runs

/// With more edges than this for each node, runs are too many to list.
pub const RUN_EDGES_PER_NODE: usize = 4;
/// They are given up once they have taken this many times what walks would.
pub const RUNS_PER_WALKS: u64 = 4;
/// Those of a level are listed for one part in this many of the effort, or so much for each edge.
pub const RUN_SHARE: u64 = 4;
pub const RUN_WORK_PER_EDGE: u64 = 8;
/// A node is crowded if its runs take more than one part in this many of the work that is left,
pub const CROWDED_SHARE: u64 = 256;
/// or at least this much.
pub const LEAST_RUN_WORK: u64 = 256;
/// With over one node in this many crowded, and so many more for each edge of a path, the paths
/// through them would be everywhere.
pub const MOST_CROWDED_SHARE: usize = 256;
pub const CROWDED_PER_EDGE: usize = 12;
/// The levels of runs, as shares of the way from the mean that a path needs to the best edge.
pub const RUN_LEVELS: [f64; 7] = [0.0, 0.08, 0.16, 0.25, 0.4, 0.6, 1.0];
/// They begin anew if the cutoff rises by this share of that way.
pub const RUN_RESTART: f64 = 0.02;
/// The decompositions around crowded nodes get this many times the work of the lists.
pub const ZONE_SHARE: u64 = 8;
/// Each gets one part in this many of what is left of that.
pub const ONE_ZONE_SHARE: u64 = 4;

// Decompositions

/// They get at least this many times a round's effort, as one that is cut short tells nothing.
pub const DECOMPOSITION_SHARE: u64 = 8;
/// They take about this much work for each edge of a forest, and of a graph with few cycles.
pub const FOREST_WORK: u64 = 256;
pub const NARROW_WORK: u64 = 2048;
/// A component with more edges than this for each node is seldom narrow, and gets one part in so many
/// of the work. The linear relaxation does better there.
pub const NARROW_EDGES_PER_NODE: usize = 2;
pub const DENSE_SHARE: u64 = 8;
/// Eliminating a node takes at least about this much work, times so much for each neighbour.
pub const WIDTH_WORK: [f64; 2] = [10.0, 5.0];
/// Orders of elimination are tried for one part in this many of the work that the best would take.
pub const ORDER_SHARE: f64 = 4.0;
/// A first order that takes more than this many times the work allowed is the last.
pub const ORDER_HOPE: f64 = 16.0;
/// Where edges are too wide, so many tenths of them are tried for good paths. Fewer fall apart.
pub const THINNED_TENTHS: [usize; 4] = [9, 8, 7, 6];
/// The best level for the length is found in fewer steps than this.
pub const LEVEL_STEPS: u32 = 12;
/// Paths are listed down to these shares of the way from their bound to the cutoff.
pub const DECOMPOSITION_AIMS: [f64; 3] = [0.06, 0.25, 1.0];
/// The first core of the linear relaxation that is decomposed has this many edges for each of a path.
pub const FIRST_NARROW_CORE: usize = 2;

// Node prices

/// Tuning them gets this many times a round's effort, and begins when that is a few steps.
pub const NODE_PRICE_SHARE: u64 = 4;
/// They are in use while they close this share of the gap between the walks and the cutoff.
pub const LEAST_NODE_PRICE_GAIN: f64 = 0.6;
/// Otherwise they wait until the effort is this many times as large.
pub const NODE_PRICE_PAUSE: u64 = 8;

// ng-routes

/// Augmenting the neighbourhoods takes about this much work for each edge of its core and each edge of a path.
pub const NG_WORK_PER_CORE_EDGE: u64 = 640;
/// It stops when the states are so many that its work allows fewer steps than this.
pub const NG_LEAST_STEPS: u64 = 8;
/// The search lowers its aim from the best bound to the cutoff in this many steps. More gain nothing.
pub const AIMS: u32 = 4;
/// Walks whose cycles are forbidden in one step. More would add states that are not needed.
pub const NG_WALKS_PER_STEP: usize = 8;
/// A node that this many others have had to remember, for each edge of a path, is a hub.
pub const HUB_HOLDERS: usize = 2;
/// So is one that any has had to remember, if it has one in this many of all the edges.
pub const HUB_SHARE: usize = 7;
/// All nodes remember a hub, so each doubles the states.
pub const MOST_HUBS: usize = 6;
/// Counting visits helps only where any edge of a cluster will do: on average they must be this
/// many times nearer to its best edge than to what a path needs.
pub const CLUSTER_EVENNESS: f64 = 2.0;
/// A smaller cluster has so few subsets that its nodes are better remembered one by one.
pub const LEAST_CLUSTER: usize = 6;

// Transpositions

/// So is one that lacks fewer edges than this.
pub const LEAST_EDGES_AHEAD: usize = 3;
/// A hit earns the search this much more work. Among ties there is one for every 40 or so, and the
/// table is then the best bet; elsewhere they are a thirtieth as many.
pub const WORK_PER_HIT: u64 = 48;
/// Up to this many times its own work, so that the bounds still get better.
pub const MOST_HIT_BONUS: u64 = 7;
/// A larger table takes long to fill, and longer to reach into.
pub const MOST_TRANSPOSITIONS: usize = 1 << 22;
/// About what a lane learns in a turn.
pub const LANE_TRANSPOSITIONS: usize = 1 << 10;

// The linear relaxation

/// The inverse is dense, so with more rows than this a pivot takes milliseconds.
pub const RELAXATION_ROWS: usize = 1500;
/// Each route above takes a dense row, and the first few hold the nodes that paths want most.
pub const RELAXATION_OVERLAPS: usize = 16;
/// When it joins in, the last round counts for at most this many efforts: a longer one was of use.
pub const ROUND_EFFORTS: u64 = 4;
/// It joins in this many times sooner where ng-routes do not fit.
pub const RELAXATION_HASTE: u64 = 4;
/// While both bounds are equally tight it gets this many times the rounds' work.
pub const RELAXATION_SHARE: u64 = 2;
/// It begins anew once the rounds' graph is this many times smaller than its own.
pub const RELAXATION_RESTART: usize = 3;
/// The tighter bound gets up to this many times more, so that neither starves.
pub const MOST_LEAD: f64 = 8.0;
/// Rounds of cuts that may gain little at the root, whose bound serves the whole tree.
pub const ROOT_PERSISTENCE: u32 = 100;
/// The same below the root, where branching gains more than weak cuts do.
pub const BRANCH_PERSISTENCE: u32 = 3;
/// The root looks at its reduced costs after so many first efforts, or so many times the edges of its
/// walks, and after twice that and so on. If they rule out many edges, a smaller program is quicker.
pub const ROOT_EFFORTS: u64 = 64;
pub const ROOT_WALKS: usize = 8;
/// Rounds of cuts that a row may stay idle before it is dropped, as it often comes back at once.
pub const IDLE_ROW_PATIENCE: u32 = 3;
/// A set's cut that is violated by less than this is not worth a row.
pub const LEAST_VIOLATION: f64 = 0.005;
/// Columns that a round of cuts may wake, for each edge of a path. More would only slow the steps.
pub const WOKEN_PER_EDGE: usize = 4;
/// The first core has this many edges for each one of a path, which usually holds good paths.
pub const FIRST_CORE: usize = 8;
/// The least work for a core, in first efforts: half-solved, it would tell nothing.
pub const CORE_EFFORTS: u64 = 1500;
/// Branch and cut gets this many times the work of the depth-first search, which wins only
/// where many paths are wanted.
pub const BRANCH_AND_CUT_SHARE: u64 = 24;
/// Changing parts costs pivots, so a lane goes on while its bound is this share of the way from
/// the cutoff to the best open one.
pub const DIVE_SHARE: f64 = 0.5;

// Routes

/// Bytes for a network's first table of walks. Coarse walks are enough to shrink a large one.
pub const FIRST_ARC_WALK_BYTES: usize = 1 << 24;
/// Searches keep count of this many resources. Any more are checked on whole routes.
pub const MOST_RESOURCES: usize = 6;
/// Walks test this many of the arcs that could follow an arc, and take the rest on trust.
pub const MOST_PAIR_TESTS: usize = 256;
/// For that they sort a node's arcs, if they are so few that a thread is soon done.
pub const MOST_SORTED_ARCS: usize = 1 << 14;
/// A search whose walks do not fit gets this many times their work before the rows are spilled.
pub const BLIND_SHARE: u64 = 8;
/// Passes over a window. The first few find the good routes; more would only repeat the scan.
pub const WINDOW_PASSES: u32 = 4;
/// The first core has this many arcs for each edge of a route, and takes microseconds.
pub const FIRST_ROUTE_CORE: usize = 16;
/// Each core is this many times the last, which bounds how far the last one overshoots.
pub const CORE_GROWTH: usize = 3;
/// Aims are taken from a sample of this many bounds, which is sorted in a millisecond.
pub const BOUND_SAMPLE: usize = 1 << 14;
/// First times are halved down to one part in this many of the span. Beyond that walks gain little.
pub const SPAN_SHARE: u32 = 16;
/// The same while a cycle has several first nodes, since halving those gains more.
pub const CYCLE_SPAN_SHARE: u32 = 2;
/// Before a walk's repeats are split, first times are halved to this part of its duration.
pub const DURATION_SHARE: u32 = 2;
/// Splitting by repeats gets this many times a round's effort, as each half has walks of its own.
pub const SPLITTING_SHARE: u64 = 256;
/// Each halving takes room on the stack.
pub const MOST_HALVINGS: usize = 96;
/// Tuning prices gets this many times a round's effort, as each step computes the walks anew.
pub const PRICING_SHARE: u64 = 12;
/// Prices have settled after this many steps.
pub const SUBGRADIENT_STEPS: usize = 200;
/// Steps without a better bound, after which they are made half as long.
pub const SUBGRADIENT_PATIENCE: u32 = 5;
/// The share of the last direction that the next one keeps, which damps zigzags.
pub const SUBGRADIENT_MEMORY: f64 = 0.5;
/// Sums of such prices stay finite.
pub const HIGHEST_PRICE: f64 = 1e296;
/// Walks that serve many groups are worth as large a table as this effort would get.
pub const SHARED_WALKS_EFFORT: u64 = 4;
/// The groups' short searches may take this many times the work of their walks in all.
pub const GROUP_WORK_SHARE: u64 = 16;
/// Groups of up to this many arcs in all are searched side by side, so many at once.
pub const MOST_DRAFT_ARCS: usize = 1 << 10;
pub const DRAFTS_AT_ONCE: usize = 32;
/// With up to this many first nodes for each row wanted, `distinct_on` searches from each in turn.
pub const STARTS_PER_DISTINCT_ROW: usize = 8;
/// Each last node of `distinct_on` would take about this much work for each arc, in a search of its own.
pub const KIND_WORK_PER_ARC: u64 = 16;
/// Where their walks do not fit, more first nodes than this are better served by a spill.
pub const MOST_LONE_STARTS: usize = 16;
/// In a hurry a hard group gets at least one part in this many of the time left.
pub const MOST_GROUP_SHARES: usize = 8;

/// Before walks of more edges than this, a search without them has a turn.
pub const LONGEST_CHEAP_WALK: usize = 128;

/// For more routes than this, the best paths would cost more than the network.
pub const MOST_BEST_PATHS: usize = 1 << 14;
/// If it takes more of the best paths than so many for each route, and so many more, the rules had
/// better prune.
pub const BEST_PATHS: [usize; 2] = [8, 1 << 12];
/// They may take this much work for each row and each edge of a route, as the network's first round
/// would, and so much more.
pub const BEST_PATHS_WORK: [u64; 2] = [32, 1 << 25];
/// The search for paths lists those that break most rules too. So it only takes turns, with this
/// many times a round's effort.
pub const BLIND_PATHS_SHARE: u64 = 8;

// Very many rows

/// A threshold is guessed from a search for one in this many of the rows.
pub const GUESS_GROWTH: usize = 4;
/// Each try aims at so many times the rows, as too high a guess costs another search. Where the known
/// scores all tie, it goes below them by this share.
pub const GUESSES: [[f64; 2]; 4] = [[1.6, 0.0], [1.5, 0.02], [3.0, 0.06], [6.0, 0.2]];
/// What a step in the ranks is taken to lose at the least and the most, as a multiple of the last.
pub const GUESS_BENDS: [f64; 2] = [0.6, 1.4];

// Under a time limit

/// Work for each edge of a route in a first draft, which takes the best arc that it can.
pub const DRAFT_WORK: u64 = 1 << 16;
/// The same for the routes of the fewest edges, a few times what their distances take.
pub const DRAFT_WORK_PER_ARC: u64 = 128;
/// The last part in this many of the time goes to proving the first ranks.
pub const PROOF_SHARE: u32 = 6;
/// Each proof is for this many times the ranks of the last.
pub const PROOF_GROWTH: usize = 4;

// Routes of any length

/// Disjoint paths are given up once so many more of them have broken another rule than have not.
pub const VIA_CREDIT: u32 = 64;
/// What using up a whole limit costs a detour in each try, as a share of the best walk.
pub const DETOUR_PRICES: [f64; 3] = [0.15, 0.6, 4.0];
/// It overrates what is left by this factor, and so keeps going forward.
pub const DETOUR_GREED: f64 = 1.2;
/// A try may take about as long as the distances did.
pub const DETOUR_WORK_PER_ARC: u64 = 16;
/// Dijkstra's algorithm goes on past the starts for one part in this many of its nodes so far, and
/// for so many more. That covers the routes that are nearly the best.
pub const SPARE_SETTLED_SHARE: usize = 8;
pub const LEAST_SETTLED: usize = 1 << 10;
/// Work for a branch before it may be put off: enough to follow a long route to its end.
pub const FIRST_LABEL_WORK: u64 = 1 << 16;
/// Up to this many routes are sought in one pass of labels. Each is compared with all at its place.
pub const MOST_LABEL_COPIES: usize = 32;
/// With more resources than this, hardly any label is better than another in all.
pub const MOST_LABEL_RESOURCES: usize = 16;
/// Each table for a least number of gaining steps costs as much as the first distances.
pub const MOST_LABEL_LAYERS: usize = 64;
/// So does each try of prices. They end when the bound is within this share of the best there is.
pub const MOST_MULTIPLIER_TRIES: usize = 24;
pub const MULTIPLIER_GAP: f64 = 2e-4;
/// Walks that break the rules may cost this many times the walks of every length, before branch and
/// bound takes over.
pub const RANKED_WASTE_SHARE: u64 = 4;
/// Beyond this length branch and bound is no remedy.
pub const LONGEST_FALLBACK: usize = 1000;

// Lanes

/// Enough for the cores of most servers. Their number must not depend on the threads.
pub const DEPTH_FIRST_LANES: usize = 16;
/// Work for a lane in one turn: long enough to hide waking the threads.
pub const DEPTH_FIRST_QUANTUM: u64 = 1 << 16;
/// Each of these lanes has its own copy of the linear program.
pub const BRANCH_AND_CUT_LANES: usize = 8;
/// Long enough to solve the linear program several times.
pub const BRANCH_AND_CUT_QUANTUM: u64 = 1 << 20;
