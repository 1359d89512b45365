//! The JSON form, which is the only one that can be read back.

use serde::Deserialize;

use crate::Report;
use crate::reading::{ReadError, decode};

impl Report {
    /// The JSON Schema of [`Report::to_json`].
    pub const SCHEMA: &str = include_str!("../report.schema.json");

    /// The report as it is saved.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report has only string keys") + "\n"
    }

    /// Reads a saved report, in UTF-8 or UTF-16. Fields that it does not know are ignored.
    pub fn from_json(bytes: &[u8]) -> Result<Report, ReadError> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let text = decode(bytes)?;
        let refuse = |error: serde_json::Error| ReadError::new(None, format!("not a tilepass report: {error}"));
        let Header { version } = serde_json::from_str(&text).map_err(refuse)?;
        if version != Report::VERSION {
            let known = Report::VERSION;
            return Err(ReadError::new(None, format!("the report has version {version}; this tilepass reads {known}")));
        }
        serde_json::from_str(&text).map_err(refuse)
    }
}
