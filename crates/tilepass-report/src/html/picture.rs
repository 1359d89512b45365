//! A picture that opens in the inspector.

use std::fmt::{self, Write};

use super::markup::Text;
use crate::Picture;

pub(super) fn write(page: &mut String, name: &str, picture: &Picture) -> fmt::Result {
    let Picture { width, height, stride, format, channels, encoding, range: [black, white], is_linear, .. } = picture;
    write!(page, "<button class=\"picture\" data-width=\"{width}\" data-height=\"{height}\" data-stride=\"{stride}\"")?;
    write!(page, " data-format=\"{}\" data-channels=\"{channels}\" data-encoding=\"{encoding}\"", Text(format))?;
    write!(page, " data-black=\"{black}\" data-white=\"{white}\" data-linear=\"{is_linear}\"")?;
    write!(page, " data-texels=\"{}\">", Text(&picture.texels))?;
    write_image(page, name, &picture.png)
}

/// One that has no values behind it.
pub(super) fn write_plain(page: &mut String, name: &str, png: &str) -> fmt::Result {
    write!(page, "<button class=\"picture\">")?;
    write_image(page, name, png)
}

fn write_image(page: &mut String, name: &str, png: &str) -> fmt::Result {
    writeln!(page, "<img alt=\"{}\" loading=\"lazy\" src=\"data:image/png;base64,{}\"></button>", Text(name), Text(png))
}
