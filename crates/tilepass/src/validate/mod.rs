//! The rules that only a queue can check, since they depend on what ran before and on what descriptors hold now.

mod descriptors;
mod inspected;
mod lifetimes;
mod scopes;
mod sequence;
mod states;
mod validator;

pub(crate) use self::descriptors::resource_is_alive;
pub(crate) use self::lifetimes::lifetime_breaches;
pub(crate) use self::validator::Validator;
