//! Messages, and the filters that choose among them.

use std::fmt;
use std::io::Write;

use super::rule_table::Rule;

/// `D3D12_MESSAGE_CATEGORY`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::FromRepr)]
#[repr(u32)]
pub enum Category {
    /// `D3D12_MESSAGE_CATEGORY_APPLICATION_DEFINED`
    ApplicationDefined,
    /// `D3D12_MESSAGE_CATEGORY_MISCELLANEOUS`
    Miscellaneous,
    /// `D3D12_MESSAGE_CATEGORY_INITIALIZATION`
    Initialization,
    /// `D3D12_MESSAGE_CATEGORY_CLEANUP`
    Cleanup,
    /// `D3D12_MESSAGE_CATEGORY_COMPILATION`
    Compilation,
    /// `D3D12_MESSAGE_CATEGORY_STATE_CREATION`
    StateCreation,
    /// `D3D12_MESSAGE_CATEGORY_STATE_SETTING`
    StateSetting,
    /// `D3D12_MESSAGE_CATEGORY_STATE_GETTING`
    StateGetting,
    /// `D3D12_MESSAGE_CATEGORY_RESOURCE_MANIPULATION`
    ResourceManipulation,
    /// `D3D12_MESSAGE_CATEGORY_EXECUTION`
    Execution,
    /// `D3D12_MESSAGE_CATEGORY_SHADER`
    Shader,
}

/// `D3D12_MESSAGE_SEVERITY`, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, strum::FromRepr)]
#[repr(u32)]
pub enum Severity {
    /// `D3D12_MESSAGE_SEVERITY_CORRUPTION`
    Corruption,
    /// `D3D12_MESSAGE_SEVERITY_ERROR`
    Error,
    /// `D3D12_MESSAGE_SEVERITY_WARNING`
    Warning,
    /// `D3D12_MESSAGE_SEVERITY_INFO`
    Info,
    /// `D3D12_MESSAGE_SEVERITY_MESSAGE`
    Message,
}

/// `D3D12_MESSAGE`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What sort of call it concerns.
    pub category: Category,
    /// How grave it is.
    pub severity: Severity,
    /// A `D3D12_MESSAGE_ID`.
    pub id: u32,
    /// The rule that was broken, if the message is about one.
    pub rule: Option<Rule>,
    /// Where it happened, what is wrong and what to change.
    pub description: String,
}

impl Message {
    /// A message that is about no rule.
    pub fn new(category: Category, severity: Severity, id: u32, description: impl Into<String>) -> Message {
        Message { category, severity, id, rule: None, description: description.into() }
    }

    pub(crate) fn print(&self) {
        // A closed standard error is no reason to stop the program.
        _ = std::io::stderr().write_all(format!("tilepass: {self}\n").as_bytes());
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}: {}", format!("{:?}", self.severity).to_lowercase(), self.id, self.description)
    }
}

/// `D3D12_INFO_QUEUE_FILTER_DESC`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MessageSet {
    /// `pCategoryList`
    pub categories: Vec<Category>,
    /// `pSeverityList`
    pub severities: Vec<Severity>,
    /// `pIDList`
    pub ids: Vec<u32>,
}

impl MessageSet {
    pub(super) fn contains(&self, message: &Message) -> bool {
        self.categories.contains(&message.category)
            || self.severities.contains(&message.severity)
            || self.ids.contains(&message.id)
    }

    fn admits(&self, message: &Message) -> bool {
        (self.categories.is_empty() || self.categories.contains(&message.category))
            && (self.severities.is_empty() || self.severities.contains(&message.severity))
            && (self.ids.is_empty() || self.ids.contains(&message.id))
    }

    fn extend(&mut self, more: &MessageSet) {
        self.categories.extend(&more.categories);
        self.severities.extend(&more.severities);
        self.ids.extend(&more.ids);
    }
}

/// `D3D12_INFO_QUEUE_FILTER`. A message passes if it is on each list of `allow` that is not empty, and on none of `deny`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MessageFilter {
    /// `AllowList`
    pub allow: MessageSet,
    /// `DenyList`
    pub deny: MessageSet,
}

impl MessageFilter {
    /// Whether it lets the message through.
    pub fn passes(&self, message: &Message) -> bool {
        self.allow.admits(message) && !self.deny.contains(message)
    }

    /// Adds the entries of another filter to its lists.
    pub fn extend(&mut self, more: &MessageFilter) {
        self.allow.extend(&more.allow);
        self.deny.extend(&more.deny);
    }
}
