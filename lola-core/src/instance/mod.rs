//! The instances of a stream with `spawn`, in fixed memory.
//!
//! ```
//! use lola_core::instance::{Moment, Table};
//!
//! let mut heard = Table::<u16, u32, 8, 0>::new(0, [], 1);
//! assert!(heard.spawn(7, Moment::START));
//! *heard.get_mut(heard.only(7)) += 1;
//! assert_eq!([7, 9].map(|key| *heard.get(heard.only(key))), [1, 0]);
//! ```

mod key;
mod list;
mod moment;
mod table;

pub use key::{Key, MOST_PARAMETERS};
pub use list::List;
pub use moment::Moment;
pub use table::{MOST_INSTANCES, Place, Table};
