//! What every long computation needs: counted memory, cancellation and threads.

mod bits;
mod buf;
mod control;
mod counting_sort;
mod heap;
mod lists;
mod memory;
mod numbering;
mod sort;
mod stamps;
mod table;
mod tape;
mod workers;

pub use bits::Bits;
pub use buf::Buf;
pub use control::{Control, Host, Phase, Progress, Quiet, Spilling};
pub use counting_sort::CountingSort;
pub use heap::Heap;
pub use lists::Lists;
pub use memory::{Budget, Reservation};
pub use numbering::Numbering;
pub use sort::{partition_point, sort_by, sort_distinct};
pub use stamps::Stamps;
pub use table::{GOLDEN_RATIO, Table, mix};
pub use tape::{Store, Tape};

/// Why a computation ended early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// It would have taken at least `needed` bytes in all, which is over the limit.
    MemoryLimit { needed: usize },
    /// The operating system refused `bytes` more.
    AllocationFailed { bytes: usize },
    /// The deadline passed.
    TimeUp,
    /// The table is no longer the one that was begun with, so the search must begin again.
    TableChanged,
}

pub type Result<T> = std::result::Result<T, Stop>;

/// Turns a lack of memory into `None`, for work that the caller can do without.
pub fn if_it_fits<T>(attempt: Result<T>) -> Result<Option<T>> {
    match attempt {
        Ok(value) => Ok(Some(value)),
        Err(stop @ (Stop::TimeUp | Stop::TableChanged)) => Err(stop),
        Err(Stop::MemoryLimit { .. } | Stop::AllocationFailed { .. }) => Ok(None),
    }
}
