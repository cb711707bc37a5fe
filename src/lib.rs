//! The extension: SQL functions around the engine.
//!
//! A call flows one way: arguments, a checked request, an edge table, the engine, rows.
//! Only `pg` calls PostgreSQL, and it holds all the unsafe code.

#![deny(unsafe_code)]

mod arguments;
mod cache;
mod condition;
mod functions;
mod once;
#[allow(unsafe_code)]
mod pg;
mod progress;
mod session;
mod settings;
mod table;

pgrx::pg_module_magic!();
pgrx::extension_sql_file!("../sql/hpp.sql", name = "hpp", bootstrap);
pgrx::extension_sql_file!("../sql/communities.sql", name = "communities");
pgrx::extension_sql_file!("../sql/routes.sql", name = "routes");
pgrx::extension_sql_file!("../sql/routes_html.sql", name = "routes_html", requires = ["routes"]);
pgrx::extension_sql_file!("../sql/best_routes.sql", name = "best_routes", requires = ["routes"]);

#[pgrx::pg_guard]
pub extern "C-unwind" fn _PG_init() {
    settings::define();
}
