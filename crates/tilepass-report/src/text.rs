//! How names and numbers are written in messages, and how names are matched.

use std::borrow::Cow;
use std::fmt::Write;

use wildcard::WildcardBuilder;

/// Control characters, and those that reorder or break the line they are in.
fn steers_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line of text in which every character that could steer a terminal is spelt as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers_display) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if steers_display(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// A name from the program, as messages show it: in quotes, and on one line.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", printable(&name.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 pixel`, `4,096 pixels`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `512 B`, `8.3 MB`, in powers of 1,000.
pub fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|(unit, _)| bytes as f64 >= unit * 0.99995) {
        Some((unit, name)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}

const LABEL_WIDTH: usize = 10;

/// Adds a labelled line to a message.
pub fn add_line(message: &mut String, label: &str, text: &str) {
    _ = write!(message, "\n  {label:<LABEL_WIDTH$} {text}");
}

/// Takes apart a line that [`add_line`] made, into its label and its text.
pub(crate) fn split_label(line: &str) -> Option<(&str, &str)> {
    let (label, text) = line.strip_prefix("  ")?.split_at_checked(LABEL_WIDTH + 1)?;
    let is_label = label.ends_with("  ") && label.bytes().all(|byte| byte == b' ' || byte.is_ascii_lowercase());
    is_label.then_some((label.trim(), text))
}

/// `*` stands for any text, and letter case does not count. Names often hold backslashes, so there is no escape.
pub fn matches_pattern(pattern: &str, text: &str) -> bool {
    let pattern = pattern.to_lowercase();
    let wildcard = WildcardBuilder::new(pattern.as_bytes()).without_one_metasymbol().without_escape().build();
    wildcard.is_ok_and(|wildcard| wildcard.is_match(text.to_lowercase().as_bytes()))
}
