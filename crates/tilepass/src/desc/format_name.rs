//! Formats as engineers write them.

use tilepass_texture::Format;

/// `RGBA16F` for `R16G16B16A16_FLOAT`, `D24S8` for `D24_UNORM_S8_UINT`.
pub(super) fn short_format_name(format: Format) -> String {
    let name = format.to_string();
    let (layout, numeric) = name.split_once('_').unwrap_or((&name, ""));
    let suffix = match numeric {
        "" | "UNORM" => "",
        "FLOAT" => "F",
        "UINT" => "UI",
        "SINT" => "I",
        "UNORM_SRGB" => " sRGB",
        "UNORM_S8_UINT" => "S8",
        "FLOAT_S8X24_UINT" => "FS8",
        other => return format!("{} {}", short_layout(layout), other.to_lowercase()),
    };
    short_layout(layout) + suffix
}

/// Channels of one width share their number.
fn short_layout(layout: &str) -> String {
    let widths: Vec<&str> = layout.split(char::is_alphabetic).skip(1).collect();
    match widths[..] {
        [first, ref others @ ..] if others.iter().all(|&other| other == first) => {
            layout.chars().filter(|letter| letter.is_alphabetic()).chain(first.chars()).collect()
        }
        _ => layout.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::{Format, short_format_name};

    #[test]
    fn formats_have_their_usual_short_names() {
        let cases = [
            (Format::R16G16B16A16Float, "RGBA16F"),
            (Format::B8G8R8A8UnormSrgb, "BGRA8 sRGB"),
            (Format::R8G8B8A8Typeless, "RGBA8 typeless"),
            (Format::R11G11B10Float, "R11G11B10F"),
            (Format::R32Uint, "R32UI"),
            (Format::D24UnormS8Uint, "D24S8"),
            (Format::Bc1Unorm, "BC1"),
        ];
        for (format, name) in cases {
            assert_eq!(short_format_name(format), name);
        }
    }
}
