//! The queue that filters, stores and passes on a device's messages.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::{Mutex, ReentrantMutex};
use tilepass_lanes::FloatMode;

use super::message::{Category, Message, MessageFilter, MessageSet, Severity};
use crate::limits;

/// The filters of one side of an [`InfoQueue`]. Only the top one applies.
#[derive(Clone, Debug, Default)]
pub struct FilterStack(Vec<MessageFilter>);

impl FilterStack {
    /// The filter that applies; an empty one if there is none.
    pub fn top(&self) -> MessageFilter {
        self.0.last().cloned().unwrap_or_default()
    }

    /// Makes `filter` the one that applies.
    pub fn push(&mut self, filter: MessageFilter) {
        self.0.push(filter);
    }

    /// Goes back to the filter before, if there is one.
    pub fn pop(&mut self) {
        self.0.pop();
    }

    /// How many filters have been pushed.
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    /// Adds entries to the top filter.
    pub fn extend(&mut self, entries: &MessageFilter) {
        let mut top = self.0.pop().unwrap_or_default();
        top.extend(entries);
        self.0.push(top);
    }

    /// Empties the top filter.
    pub fn clear(&mut self) {
        if let Some(top) = self.0.last_mut() {
            *top = MessageFilter::default();
        }
    }

    fn passes(&self, message: &Message) -> bool {
        self.0.last().is_none_or(|filter| filter.passes(message))
    }
}

/// What has become of the messages of an [`InfoQueue`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MessageCounts {
    /// Held now.
    pub stored: u64,
    /// Let in by the storage filter.
    pub allowed: u64,
    /// Kept out by the storage filter.
    pub denied: u64,
    /// Pushed out by the limit.
    pub discarded: u64,
}

/// Messages on which to stop in the debugger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreakOn {
    /// Every message of a category.
    Category(Category),
    /// Every message of a severity.
    Severity(Severity),
    /// Every message with a `D3D12_MESSAGE_ID`.
    Id(u32),
}

/// Names a registered callback, to unregister it by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallbackId(pub u32);

#[derive(Clone)]
struct MessageCallback {
    id: CallbackId,
    ignores_filter: bool,
    call: Arc<dyn Fn(&Message) + Send + Sync>,
}

#[derive(Default)]
struct InfoQueueState {
    stored: VecDeque<Message>,
    limit: u64,
    counts: MessageCounts,
    storage: FilterStack,
    retrieval: FilterStack,
    breaks: MessageSet,
    debug_break: Option<fn()>,
    debug_output: Option<fn(&str)>,
    callbacks: Vec<MessageCallback>,
    callbacks_made: u32,
    muted: bool,
    printed: usize,
}

impl InfoQueueState {
    fn trim(&mut self) {
        while self.stored.len() as u64 > self.limit.min(limits::STORED_MESSAGES) {
            self.stored.pop_front();
            self.counts.discarded += 1;
        }
    }

    fn retrievable(&self) -> impl Iterator<Item = &Message> {
        self.stored.iter().filter(|message| self.retrieval.passes(message))
    }

    fn print(&mut self, message: &Message) {
        self.printed += 1;
        if self.printed <= limits::PRINTED_MESSAGES {
            message.print();
        } else if self.printed == limits::PRINTED_MESSAGES + 1 {
            Message::new(Category::Miscellaneous, Severity::Info, 0, "Further messages are not printed.").print();
        }
    }
}

/// `ID3D12InfoQueue1`. Errors and warnings that it stores also go to standard error, unless it is muted.
pub struct InfoQueue {
    state: Mutex<InfoQueueState>,
    /// Held while callbacks run, so that none is still running on another thread once it is unregistered.
    calling: ReentrantMutex<()>,
}

impl InfoQueue {
    pub(crate) fn new() -> InfoQueue {
        let state = InfoQueueState { limit: limits::DEFAULT_STORED_MESSAGES, ..InfoQueueState::default() };
        InfoQueue { state: Mutex::new(state), calling: ReentrantMutex::new(()) }
    }

    /// Whether some thread may be in one of the program's callbacks.
    pub(crate) fn is_calling_back(&self) -> bool {
        self.calling.is_locked()
    }

    /// `AddMessage`
    pub fn add(&self, message: Message) {
        self.post(message, true);
    }

    /// Adds a message, which goes to standard error only if it `prints`.
    pub(crate) fn post(&self, message: Message, prints: bool) {
        let _calling = self.calling.lock();
        let mut state = self.state.lock();
        let allowed = state.storage.passes(&message);
        let stops = allowed && state.breaks.contains(&message);
        let callbacks = state.callbacks.clone();
        let debug_break = state.debug_break;
        let debug_output = state.debug_output.filter(|_| allowed && !state.muted);
        if allowed {
            if stops || (prints && !state.muted && message.severity <= Severity::Warning) {
                state.print(&message);
            }
            state.counts.allowed += 1;
            state.stored.push_back(message.clone());
            state.trim();
        } else {
            state.counts.denied += 1;
        }
        drop(state);
        // A queue flushes denormals while it works, which the program's code must not feel.
        let _mode = FloatMode::of_host();
        if let Some(output) = debug_output {
            output(&format!("tilepass: {message}\n"));
        }
        for callback in callbacks.iter().filter(|callback| allowed || callback.ignores_filter) {
            (callback.call)(&message);
        }
        if stops {
            debug_break.unwrap_or(|| std::process::abort())();
        }
    }

    /// The IDs in the deny lists that apply now.
    pub(crate) fn denied_ids(&self) -> Vec<u32> {
        let state = self.state.lock();
        let filters = state.storage.0.last().into_iter().chain(state.retrieval.0.last());
        filters.flat_map(|filter| filter.deny.ids.iter().copied()).collect()
    }

    /// The stored messages that the retrieval filter lets through, oldest first.
    pub fn messages(&self) -> Vec<Message> {
        self.state.lock().retrievable().cloned().collect()
    }

    /// One of [`messages`](Self::messages).
    pub fn message(&self, index: usize) -> Option<Message> {
        let state = self.state.lock();
        if state.retrieval.depth() == 0 { state.stored.get(index) } else { state.retrievable().nth(index) }.cloned()
    }

    /// How many [`messages`](Self::messages) there are.
    pub fn retrievable_count(&self) -> usize {
        self.state.lock().retrievable().count()
    }

    /// `ClearStoredMessages`
    pub fn clear(&self) {
        self.state.lock().stored.clear();
    }

    /// How many messages are stored, and how many were let in, kept out and pushed out.
    pub fn counts(&self) -> MessageCounts {
        let state = self.state.lock();
        MessageCounts { stored: state.stored.len() as u64, ..state.counts }
    }

    /// `GetMessageCountLimit`
    pub fn limit(&self) -> u64 {
        self.state.lock().limit
    }

    /// Past the limit, each new message pushes the oldest out.
    pub fn set_limit(&self, limit: u64) {
        let mut state = self.state.lock();
        state.limit = limit;
        state.trim();
    }

    /// Reads or changes what decides whether a message is stored.
    pub fn storage_filters<R>(&self, access: impl FnOnce(&mut FilterStack) -> R) -> R {
        access(&mut self.state.lock().storage)
    }

    /// Reads or changes what decides whether a stored message is shown.
    pub fn retrieval_filters<R>(&self, access: impl FnOnce(&mut FilterStack) -> R) -> R {
        access(&mut self.state.lock().retrieval)
    }

    /// Whether such messages stop the program in the debugger.
    pub fn breaks_on(&self, on: BreakOn) -> bool {
        let breaks = &self.state.lock().breaks;
        match on {
            BreakOn::Category(category) => breaks.categories.contains(&category),
            BreakOn::Severity(severity) => breaks.severities.contains(&severity),
            BreakOn::Id(id) => breaks.ids.contains(&id),
        }
    }

    /// `SetBreakOnCategory`, `SetBreakOnSeverity` and `SetBreakOnID`
    pub fn set_break_on(&self, on: BreakOn, enabled: bool) {
        fn set<T: PartialEq>(list: &mut Vec<T>, entry: T, enabled: bool) {
            list.retain(|other| *other != entry);
            list.extend(enabled.then_some(entry));
        }
        let breaks = &mut self.state.lock().breaks;
        match on {
            BreakOn::Category(category) => set(&mut breaks.categories, category, enabled),
            BreakOn::Severity(severity) => set(&mut breaks.severities, severity, enabled),
            BreakOn::Id(id) => set(&mut breaks.ids, id, enabled),
        }
    }

    /// What a break does. Until this is called, it aborts the process.
    pub fn set_debug_break(&self, debug_break: fn()) {
        self.state.lock().debug_break = Some(debug_break);
    }

    /// Where each message that is stored also goes as a line of text, unless the queue is muted.
    pub fn set_debug_output(&self, debug_output: fn(&str)) {
        self.state.lock().debug_output = Some(debug_output);
    }

    /// Whether messages are kept off standard error.
    pub fn is_muted(&self) -> bool {
        self.state.lock().muted
    }

    /// `SetMuteDebugOutput`. Messages are still stored.
    pub fn set_muted(&self, muted: bool) {
        self.state.lock().muted = muted;
    }

    /// Calls `callback` with each message, on the thread that found it, which may be a queue's.
    pub fn register(&self, ignores_filter: bool, callback: impl Fn(&Message) + Send + Sync + 'static) -> CallbackId {
        let mut state = self.state.lock();
        state.callbacks_made += 1;
        let id = CallbackId(state.callbacks_made);
        state.callbacks.push(MessageCallback { id, ignores_filter, call: Arc::new(callback) });
        id
    }

    /// Removes every callback and break.
    pub fn disconnect(&self) {
        let mut state = self.state.lock();
        (state.callbacks, state.breaks) = Default::default();
    }

    /// Whether there was such a callback.
    pub fn unregister(&self, id: CallbackId) -> bool {
        let _calling = self.calling.lock();
        self.state.lock().callbacks.extract_if(.., |callback| callback.id == id).count() > 0
    }
}
