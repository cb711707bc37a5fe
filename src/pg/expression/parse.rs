//! Has PostgreSQL parse and type a condition, and refuses what has no meaning for a route.

use super::Expression;
use super::evaluate::{Select, rewritten};
use super::rows::{Role, Store};
use crate::pg::c_text::to_c;
use crate::pg::catalog::Column;
use crate::pg::guard;
use crate::pg::list::members;
use crate::pg::parameters::{Parameters, walk_raw};
use crate::pg::query_tree;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use pgrx::pg_sys::{self, Node, NodeTag, ParseState};
use std::ffi::{c_char, c_void};

const MOST_BYTES: usize = 1 << 20;
const MOST_PARTS: usize = 1000;

/// One of the parts that AND joins at the top.
pub struct Conjunct {
    pub expression: Expression,
    /// As the caller wrote it, or its beginning.
    pub text: Text,
    /// Such a part has no SQL of its own, as that would lose the names of the row's fields.
    pub has_whole_rows: bool,
}

pub fn parse(sql: &[u8], columns: &[Column], parameters: &mut Parameters) -> Vec<Conjunct> {
    if sql.len() > MOST_BYTES {
        refuse_size(format!("is {} bytes long, and the most is {MOST_BYTES}", sql.len()));
    }
    let (source, store) = (to_c(sql), Store::new(columns.iter(), 1.0));
    // SAFETY: the text is terminated. Each raw tree is analysed once, after it has been checked,
    // and `parameters` outlives the state that it is bound to.
    unsafe {
        guard::parsing(source, || {
            let parts = raw_parts(source);
            let starts: Vec<_> =
                parts.iter().map(|&part| pg_sys::exprLocation(part).max(0) as usize).collect();
            if parts.iter().map(|&part| parameters.places_in(part).len()).sum::<usize>() > 0 {
                parameters.infer(source, |state| drop(analyse(state, &store, raw_parts(source))));
            }
            let state = pg_sys::make_parsestate(std::ptr::null_mut());
            (*state).p_sourcetext = source;
            parameters.bind(state);
            let expressions = analyse(state, &store, parts).into_iter().map(|node| {
                pg_sys::assign_expr_collations(state, node);
                let expression = Expression(node).without_whole_rows(columns);
                check(expression, columns);
                (expression, !expression.is_same_as(Expression(node)))
            });
            let conjunct = |((expression, has_whole_rows), text)| Conjunct {
                expression,
                text,
                has_whole_rows,
            };
            expressions.zip(texts(sql, &starts)).map(conjunct).collect()
        })
    }
}

/// # Safety
/// `source` is terminated.
unsafe fn raw_parts(source: *const c_char) -> Vec<*mut Node> {
    // SAFETY: in this mode the parser gives one SELECT, which is whatever could follow that word.
    // A node is cast only to the type that its tag names.
    unsafe {
        let statements = pg_sys::raw_parser(source, pg_sys::RawParseMode::RAW_PARSE_PLPGSQL_EXPR);
        let statement = members::<pg_sys::RawStmt>(statements).next().expect("there is one");
        let select = &*(*statement).stmt.cast::<pg_sys::SelectStmt>();
        let targets: Vec<_> = members::<pg_sys::ResTarget>(select.targetList).collect();
        let lists = [
            select.distinctClause,
            select.fromClause,
            select.groupClause,
            select.windowClause,
            select.sortClause,
            select.lockingClause,
        ];
        let others =
            [select.whereClause, select.havingClause, select.limitOffset, select.limitCount];
        let extra = lists
            .map(<*mut pg_sys::List>::cast)
            .into_iter()
            .chain(others)
            .find(|clause: &*mut Node| !clause.is_null());
        let is_star = |node: *mut Node| {
            pgrx::is_a(node, NodeTag::T_ColumnRef)
                && members((*node.cast::<pg_sys::ColumnRef>()).fields)
                    .next()
                    .is_some_and(|first| pgrx::is_a(first, NodeTag::T_A_Star))
        };
        let only = match targets[..] {
            [only] if extra.is_none() && (*only).name.is_null() && !is_star((*only).val) => (*only).val,
            _ => Report::new(Code::ERRCODE_SYNTAX_ERROR, "condition is not one expression")
                .hint("Pass what could follow WHERE, with AND between the parts. For no condition, pass NULL.")
                .raise_at(extra.or(targets.last().map(|last| last.cast())).map_or(0, |node| pg_sys::exprLocation(node).max(0))),
        };
        walk_raw(only, &mut |node| {
            let is_window = pgrx::is_a(node, NodeTag::T_FuncCall)
                && !(*node.cast::<pg_sys::FuncCall>()).over.is_null();
            if is_window || pgrx::is_a(node, NodeTag::T_GroupingFunc) {
                let what = if is_window { "a window function" } else { "GROUPING" };
                refuse(what, "Name the row before as prev, or use an aggregate.", node);
            }
            !pgrx::is_a(node, NodeTag::T_SelectStmt)
        });
        let (mut parts, mut open) = (Vec::new(), vec![only]);
        while let Some(node) = open.pop() {
            match Expression(node).node::<pg_sys::BoolExpr>(NodeTag::T_BoolExpr) {
                Some(and) if and.boolop == pg_sys::BoolExprType::AND_EXPR => {
                    open.extend(members::<Node>(and.args).collect::<Vec<_>>().into_iter().rev());
                }
                _ => parts.push(node),
            }
        }
        if parts.len() > MOST_PARTS {
            refuse_size(format!("has {} parts, and the most is {MOST_PARTS}", parts.len()));
        }
        parts
    }
}

/// # Safety
/// `state` is a new one for the text of the raw `parts`.
unsafe fn analyse(state: *mut ParseState, store: &Store, parts: Vec<*mut Node>) -> Vec<*mut Node> {
    // SAFETY: the caller's promise.
    unsafe {
        for role in Role::ALL {
            pg_sys::addNSItemToQuery(
                state,
                store.add_to(state, role.name()),
                false,
                true,
                role == Role::This,
            );
        }
        let analyse = |part| {
            let node =
                pg_sys::transformExpr(state, part, pg_sys::ParseExprKind::EXPR_KIND_SELECT_TARGET);
            if (*state).p_hasTargetSRFs {
                refuse("a set-returning function", "Call it in a subquery.", (*state).p_last_srf);
            }
            if (*state).p_hasWindowFuncs {
                refuse(
                    "a window function",
                    "Name the row before as prev, or use an aggregate.",
                    node,
                );
            }
            pg_sys::coerce_to_boolean(state, node, c"condition".as_ptr())
        };
        parts.into_iter().map(analyse).collect()
    }
}

fn check(expression: Expression, columns: &[Column]) {
    let has_aggregates = expression.has_aggregates();
    // SAFETY: it is an expression, and a node is cast only to the type that its tag names.
    unsafe {
        let check_column = |var: *mut pg_sys::Var| {
            if has_aggregates && (*var).varno as usize <= 1 + Role::Previous as usize {
                Report::new(Code::ERRCODE_GROUPING_ERROR, "a part of condition with an aggregate reads a row outside it")
                    .hint("Put the column in an aggregate such as bool_and, name first or last, or make it a part of its own with AND.")
                    .raise_at((*var).location);
            }
        };
        walk(expression.0, &mut |node| match (*node).type_ {
            NodeTag::T_Aggref => {
                let outside = (*node.cast::<pg_sys::Aggref>()).aggdirectargs;
                members(pg_sys::pull_vars_of_level(outside.cast(), 0)).for_each(check_column);
                false
            }
            NodeTag::T_Var => {
                check_column(node.cast());
                false
            }
            NodeTag::T_Query => {
                if pg_sys::contain_aggs_of_level(node, 1) {
                    let what = "an aggregate in a subquery that reads only the route's rows";
                    refuse(what, "Move it out of the subquery.", expression.0);
                }
                members(pg_sys::pull_vars_of_level(node, 1)).for_each(check_column);
                false
            }
            _ => true,
        });
        // Views and row security are in the query only once it has been rewritten.
        let query = rewritten(Select::new(columns, &[expression], false, 1).query);
        if query_tree::is_volatile(&*query) {
            let hint = "A route must get the same verdict each time. Store the value in a column, or pass it in params.";
            refuse("a volatile function", hint, expression.0);
        }
        if query_tree::locks_rows(&*query) {
            Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, "condition locks rows")
                .hint("Leave out FOR UPDATE or FOR SHARE.")
                .raise_at(pg_sys::exprLocation(expression.0));
        }
    }
}

/// Visits the nodes of an expression. `visit` says whether to go on below one.
///
/// # Safety
/// `node` is null or part of an expression.
unsafe fn walk(node: *mut Node, mut visit: &mut dyn FnMut(*mut Node) -> bool) {
    unsafe extern "C-unwind" fn step(node: *mut Node, visit: *mut c_void) -> bool {
        // SAFETY: PostgreSQL passes a part of the tree, with the closure of `walk`.
        unsafe {
            guard::callback(|| walk(node, *visit.cast::<&mut dyn FnMut(*mut Node) -> bool>()))
        };
        false
    }
    if !node.is_null() && visit(node) {
        // SAFETY: the caller's promise. The walker only reads, and checks the depth of the stack.
        unsafe { pg_sys::expression_tree_walker(node, Some(step), (&raw mut visit).cast()) };
    }
}

/// # Safety
/// `node` is part of an expression, raw or not.
unsafe fn refuse(what: &str, hint: &str, node: *mut Node) -> ! {
    Report::new(Code::ERRCODE_FEATURE_NOT_SUPPORTED, format!("condition cannot have {what}"))
        .hint(hint)
        // SAFETY: the caller's promise.
        .raise_at(unsafe { pg_sys::exprLocation(node) })
}

fn refuse_size(problem: String) -> ! {
    Report::new(Code::ERRCODE_PROGRAM_LIMIT_EXCEEDED, format!("condition {problem}"))
        .hint("Put a long list in a table, and read that in a subquery.")
        .raise()
}

/// For messages only. The parser tells about where a part begins, and the word AND comes before.
fn texts(sql: &[u8], starts: &[usize]) -> Vec<Text> {
    let is_in_word =
        |at: usize| sql.get(at).is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    let is_and = |&at: &usize| {
        sql[at..].get(..3).is_some_and(|word| word.eq_ignore_ascii_case(b"and"))
            && !is_in_word(at.wrapping_sub(1))
            && !is_in_word(at + 3)
    };
    let (mut texts, mut from) = (Vec::new(), 0);
    for part in 0..starts.len() {
        let end = starts.get(part + 1).map_or(Some(sql.len()), |&next| (from..next).rfind(is_and));
        let mut own = sql[from..end.unwrap_or(from)].trim_ascii();
        let count = |own: &[u8], bracket| own.iter().filter(|&&byte| byte == bracket).count();
        for _ in count(own, b')')..count(own, b'(') {
            own = own.strip_prefix(b"(").unwrap_or(own).trim_ascii();
        }
        for _ in count(own, b'(')..count(own, b')') {
            own = own.strip_suffix(b")").unwrap_or(own).trim_ascii();
        }
        texts.push(abbreviate(own, 1000));
        from = end.map_or(from, |end| sql.len().min(end + 3));
    }
    texts
}
