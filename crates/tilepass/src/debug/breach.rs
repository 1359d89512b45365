//! A broken rule, as the function that tests it returns it.

use std::fmt;

use super::error::Result;
use super::message::{Message, Severity};
use super::rule_table::Rule;
use crate::identity::Object;

/// What follows when a rule is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consequence {
    /// Engines do it and drivers run it as meant, and so do we.
    Warning,
    /// The program goes on with what it most plainly meant.
    Error,
    /// The call, or the part of it that is wrong, does nothing.
    Ignored,
    /// The call returns an error. On a list, `Close` returns it.
    Fails,
    /// `Close` fails and the list never runs.
    RemovesList,
    /// Queues stop, and every wait on a fence ends.
    RemovesDevice,
}

impl Consequence {
    /// The severity of the message in the info queue.
    pub fn severity(self) -> Severity {
        if self == Consequence::Warning { Severity::Warning } else { Severity::Error }
    }

    /// Whether the breach changes what the device does, so that it is reported even with checking off.
    pub(crate) fn is_felt(self) -> bool {
        !matches!(self, Consequence::Warning | Consequence::Error)
    }
}

/// One occasion on which a rule was broken.
#[derive(Clone, Debug)]
pub struct Breach {
    rule: Rule,
    what: String,
    pub(crate) resource: Option<Object>,
    /// Engines ship this case of the rule, and it does no harm. The report folds all such into one warning.
    pub(crate) is_harmless: bool,
    /// The program had its ID in a deny list when it submitted the work.
    pub(crate) was_denied: bool,
}

impl Breach {
    /// `what` says what is wrong, with the objects and numbers concerned.
    pub fn new(rule: Rule, what: impl Into<String>) -> Breach {
        // Libraries learn from this failure that a resource is reserved.
        let is_harmless = rule == Rule::HeapOfReserved;
        Breach { rule, what: what.into(), resource: None, is_harmless, was_denied: false }
    }

    /// Notes the resource that the breach concerns, for reports and suppressions.
    pub(crate) fn about(self, resource: &Object) -> Breach {
        Breach { resource: Some(resource.clone()), ..self }
    }

    /// Says which part of a call is wrong.
    pub(crate) fn concerning(self, part: &str) -> Breach {
        Breach { what: format!("{part}: {}", self.what), ..self }
    }

    /// The rule that was broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// What is wrong, without the place or the advice.
    pub fn what(&self) -> &str {
        &self.what
    }

    pub(crate) fn message(&self, place: &dyn fmt::Display) -> Message {
        let facts = self.rule.facts();
        let description = format!("{place}: {self}");
        let severity = facts.consequence.severity();
        Message { category: facts.category, severity, id: facts.id, rule: Some(self.rule), description }
    }

    /// Writes it to standard error, for a breach that no device can take.
    pub fn print(&self, call: &str) {
        self.message(&call).print();
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let facts = self.rule.facts();
        write!(f, "{}. {} {}", self.what, facts.rule, facts.fix)
    }
}

/// What the function that tests a rule returns.
pub(crate) type RuleResult<T = ()> = Result<T, Breach>;

/// Builds a [`Breach`] of the named rule, as `format!` builds a string.
macro_rules! breach {
    ($rule:ident, $($what:tt)+) => { $crate::debug::Breach::new($crate::debug::Rule::$rule, format!($($what)+)) };
}

/// Returns a [`Breach`] of the named rule, about a resource if one is given, unless the condition holds.
macro_rules! require {
    ($condition:expr, $rule:ident($resource:expr), $($what:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::debug::breach!($rule, $($what)+).about(&$resource.object));
        }
    };
    ($condition:expr, $rule:ident, $($what:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::debug::breach!($rule, $($what)+));
        }
    };
}

pub(crate) use {breach, require};
