//! How much work generated queries take, and which techniques do it.

#[path = "../paths/bytes.rs"]
mod bytes;
#[path = "../routes/enters.rs"]
mod enters;

mod ask;
mod limited;
mod queries;
mod shapes;
mod table;
mod techniques;
