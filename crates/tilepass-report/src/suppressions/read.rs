//! Reading the file as people save it. Keys and words are taken in any letter case, with `_` for `-`.

use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{LIMITS, Suppression, Suppressions};
use crate::reading::decode;
use crate::text::quoted;
use crate::{How, Kind, OriginKind, ReadError};

type TomlValue<'a> = Spanned<DeValue<'a>>;

const ENTRY_KEYS: &str = "kind, how, origin, id, resource, markers, rect and reason";

impl Suppressions {
    /// Reads a TOML file in UTF-8 or UTF-16. An error names its line.
    pub fn from_toml(bytes: &[u8]) -> Result<Suppressions, ReadError> {
        let mut text = decode(bytes)?;
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        let file = TomlText(&text);
        let table = DeTable::parse(&text).map_err(|error| file.syntax_error(&error))?;
        let mut entries = Vec::new();
        let mut budget = None;
        for (key, value) in table.get_ref() {
            match (plain(key.get_ref()).as_str(), value.get_ref()) {
                ("suppress", DeValue::Array(array)) => {
                    array.iter().try_for_each(|entry| file.entry(entry).map(|entry| entries.push(entry)))?;
                }
                ("suppress", _) => entries.push(file.entry(value)?),
                ("budget", _) if budget.is_some() => return Err(file.error(key, "there is a [budget] already")),
                ("budget", _) => budget = Some(file.budget(value)?),
                _ => return Err(file.unknown(key, "[[suppress]] and [budget]")),
            }
        }
        entries.sort_by_key(|entry| entry.line);
        Ok(Suppressions { entries, budget, text: text.clone() })
    }
}

fn plain(word: &str) -> String {
    word.trim().to_lowercase().replace('_', "-")
}

struct TomlText<'a>(&'a str);

impl TomlText<'_> {
    fn line(&self, offset: usize) -> usize {
        1 + self.0.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn error<T>(&self, at: &Spanned<T>, message: impl Into<String>) -> ReadError {
        ReadError::new(Some(self.line(at.span().start)), message)
    }

    /// Word processors leave characters that look like the right ones.
    fn syntax_error(&self, error: &toml::de::Error) -> ReadError {
        let line = error.span().map(|span| self.line(span.start));
        let text = line.and_then(|line| self.0.lines().nth(line - 1)).unwrap_or_default();
        let hint = match text.chars().find(|c| "\u{a0}“”‘’".contains(*c)) {
            Some('\u{a0}') => "; the line has a no-break space",
            Some(_) => "; the line has curly quotes",
            None => "",
        };
        ReadError::new(line, format!("{}{hint}", error.message()))
    }

    fn unknown(&self, key: &Spanned<impl AsRef<str>>, known: &str) -> ReadError {
        self.error(key, format!("unknown key {}; there are {known}", quoted(key.get_ref().as_ref())))
    }

    /// The table, if no two of its keys differ only in spelling.
    fn table<'v>(&self, value: &'v TomlValue<'v>, header: &str) -> Result<&'v DeTable<'v>, ReadError> {
        let table =
            value.get_ref().as_table().ok_or_else(|| self.error(value, format!("expected a {header} table")))?;
        let is_repeated = |key: &&Spanned<_>| {
            table.keys().any(|other| {
                other.span().start < key.span().start
                    && plain(other.get_ref()) == plain(&ToString::to_string(key.get_ref()))
            })
        };
        match table.keys().find(is_repeated) {
            Some(key) => Err(self.error(key, format!("{} is given twice", quoted(key.get_ref())))),
            None => Ok(table),
        }
    }

    fn entry(&self, table: &TomlValue) -> Result<Suppression, ReadError> {
        let empty = Suppression { line: self.line(table.span().start), ..Suppression::default() };
        let mut entry = empty.clone();
        for (key, value) in self.table(table, "[[suppress]]")? {
            match plain(key.get_ref()).as_str() {
                "kind" => entry.kind = Some(self.word(value, Kind::ALL)?),
                "how" => entry.how = Some(self.word(value, How::ALL)?),
                "origin" => entry.origin = Some(self.word(value, OriginKind::ALL)?),
                "id" => entry.id = Some(self.number(value)?),
                "resource" => entry.resource = Some(self.text(value)?.to_owned()),
                "markers" | "marker" => entry.markers = Some(self.text(value)?.to_owned()),
                "rect" => entry.rect = Some(self.rect(value)?),
                "reason" => _ = self.text(value)?,
                _ => return Err(self.unknown(key, ENTRY_KEYS)),
            }
        }
        if entry == empty {
            return Err(self.error(table, "this entry would suppress everything; give it a kind, an id or a resource"));
        }
        Ok(entry)
    }

    fn budget(&self, table: &TomlValue) -> Result<[Option<u64>; 4], ReadError> {
        let mut limits = [None; 4];
        for (key, value) in self.table(table, "[budget]")? {
            let index = LIMITS.iter().position(|&name| name == plain(key.get_ref()));
            limits[index.ok_or_else(|| self.unknown(key, "loaded, stored, resolved and total"))?] =
                Some(self.bytes(value)?);
        }
        Ok(limits)
    }

    fn text<'v>(&self, value: &'v TomlValue) -> Result<&'v str, ReadError> {
        value.get_ref().as_str().ok_or_else(|| self.error(value, "expected text in quotes"))
    }

    fn word<T: Copy + Display>(&self, value: &TomlValue, words: &[T]) -> Result<T, ReadError> {
        let text = self.text(value)?;
        words.iter().copied().find(|word| word.to_string() == plain(text)).ok_or_else(|| {
            let words: Vec<String> = words.iter().map(T::to_string).collect();
            self.error(value, format!("{} is not one of {}", quoted(text), words.join(", ")))
        })
    }

    fn number<T: TryFrom<u64>>(&self, value: &TomlValue) -> Result<T, ReadError> {
        let number = match value.get_ref() {
            DeValue::Integer(integer) => u64::from_str_radix(integer.as_str(), integer.radix()).ok(),
            DeValue::String(text) => text.trim().parse().ok(),
            _ => None,
        };
        number
            .and_then(|number| number.try_into().ok())
            .ok_or_else(|| self.error(value, "expected a whole number from 0 up"))
    }

    fn rect(&self, value: &TomlValue) -> Result<[u32; 4], ReadError> {
        let refuse = || self.error(value, "expected [left, top, right, bottom], with left < right and top < bottom");
        let edges = value.get_ref().as_array().ok_or_else(refuse)?.iter().map(|edge| self.number(edge));
        match edges.collect::<Result<Vec<u32>, _>>()?[..] {
            [left, top, right, bottom] if left < right && top < bottom => Ok([left, top, right, bottom]),
            _ => Err(refuse()),
        }
    }

    /// A number, or text such as `"8.3 MB"` or `"64 KiB"`.
    fn bytes(&self, value: &TomlValue) -> Result<u64, ReadError> {
        const UNITS: [(&str, u64); 8] = [
            ("", 1),
            ("b", 1),
            ("kb", 1000),
            ("mb", 1_000_000),
            ("gb", 1_000_000_000),
            ("kib", 1 << 10),
            ("mib", 1 << 20),
            ("gib", 1 << 30),
        ];
        let Some(text) = value.get_ref().as_str().map(plain) else { return self.number(value) };
        let (amount, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let unit = UNITS.iter().find(|(name, _)| *name == unit.trim());
        let bytes =
            amount.parse::<f64>().ok().zip(unit).map(|(amount, &(_, unit))| (amount * unit as f64).round() as u64);
        bytes.ok_or_else(|| self.error(value, "expected a number of bytes, or a size such as \"8.3 MB\" or \"64 KiB\""))
    }
}
