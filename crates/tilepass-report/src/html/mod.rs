//! One HTML file with nothing to fetch. All of it can be read without its scripts.

mod findings;
mod graph;
mod markup;
mod picture;
mod summary;
mod timeline;
mod trail;
mod tree;

use std::fmt::{self, Write};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

use self::markup::Text;
use self::trail::LocatedFinding;
use crate::Report;

const SCRIPTS: [&str; 3] = [include_str!("filters.js"), include_str!("links.js"), include_str!("inspector.js")];

impl Report {
    /// One page, with a summary, the findings, the captured frame and a timeline.
    pub fn to_html(&self) -> String {
        let mut page = String::new();
        self.write_html(&mut page).expect("writing to a string cannot fail");
        page
    }

    fn write_html(&self, page: &mut String) -> fmt::Result {
        let title =
            self.program.as_ref().map_or("tilepass report".to_owned(), |program| format!("tilepass: {program}"));
        writeln!(page, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(page, "<meta http-equiv=\"Content-Security-Policy\" content=\"{}\">", security_policy())?;
        writeln!(page, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(page, "<title>{}</title>\n<style>\n{}</style>", Text(&title), include_str!("style.css"))?;
        writeln!(page, "<header><h1>{}</h1><nav>", Text(&title))?;
        let sections = [
            ("summary", "Summary", true),
            ("findings", "Findings", true),
            ("frame", "Frame", self.capture.is_some()),
            ("graph", "Graph", self.capture.is_some()),
            ("timeline", "Timeline", !self.timeline.is_empty()),
        ];
        for (id, name, _) in sections.into_iter().filter(|&(.., is_there)| is_there) {
            writeln!(page, "<a href=\"#{id}\">{name}</a>")?;
        }
        writeln!(page, "</nav></header>\n<main>")?;

        let findings = LocatedFinding::all(self);
        summary::write(page, self, &findings)?;
        findings::write(page, self, &findings)?;
        if let Some(capture) = &self.capture {
            tree::write(page, self, capture, &findings)?;
            graph::write(page, capture, &findings)?;
        }
        timeline::write(page, self, &findings)?;
        writeln!(page, "</main>\n{}", include_str!("inspector.html"))?;
        SCRIPTS.iter().try_for_each(|script| writeln!(page, "<script type=\"module\">{script}</script>"))?;
        writeln!(page, "</html>")
    }
}

/// No script runs but ours, whatever a name holds.
fn security_policy() -> String {
    let hashes = SCRIPTS.map(|script| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(script))));
    format!("default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {}", hashes.join(" "))
}
