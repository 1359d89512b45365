//! Rules, breaches of them, and the messages and errors that breaches become.

mod breach;
mod error;
mod info_queue;
mod message;
mod rule_table;

pub use self::breach::{Breach, Consequence};
pub(crate) use self::breach::{RuleResult, breach, require};
pub use self::error::{Error, ErrorKind, Result};
pub use self::info_queue::{BreakOn, CallbackId, FilterStack, InfoQueue, MessageCounts};
pub use self::message::{Category, Message, MessageFilter, MessageSet, Severity};
pub use self::rule_table::{Rule, RuleFacts};
