//! The rules that can be checked while a list records.

pub(super) mod barriers;
pub(super) mod clears;
pub(super) mod copies;
pub(super) mod draws;
pub(super) mod enhanced;
pub(super) mod passes;
pub(super) mod rays;
pub(super) mod resolves;
pub(super) mod settings;
