//! The messages of undefined reads: what happened, where, why it matters and what to change.

use tilepass_report::text::{add_line, counted, grouped, quoted};
use tilepass_report::{How, OriginKind};

use super::{KnownOrigin, ReadExtent, ReadingCommand, UndefinedRead};

pub(super) fn undefined_read(
    reader: ReadingCommand,
    read: &UndefinedRead,
    extent: &ReadExtent,
    origin: &KnownOrigin,
) -> String {
    let mut message = opening(&format!("undefined contents {}", verb(read.how)), reader, read, extent);
    add_line(&mut message, "undefined", &since(origin, reader, read));
    if read.how == How::Readback {
        add_line(&mut message, "note", "this is harmless if the CPU never looks at that part");
    } else if read.has_float_format && matches!(read.how, How::Srv | How::Uav | How::Blend) {
        add_line(&mut message, "note", "garbage in a float format can be NaN, which even a weight of 0 does not hide");
    }
    add_line(&mut message, "fix", fix(origin, reader, read.how));
    message
}

pub(super) fn beyond_border(reader: ReadingCommand, read: &UndefinedRead, extent: &ReadExtent) -> String {
    let mut message = opening("local surface read beyond its border", reader, read, extent);
    add_line(&mut message, "note", "a tiler holds only the declared border round each pixel; the rest is not there");
    add_line(&mut message, "fix", "raise AdditionalWidth and AdditionalHeight in both passes, or use PRESERVE");
    message
}

/// Says, before the fix, how the result left the device.
pub(super) fn add_effect(message: &mut String, exit: &UndefinedRead) {
    let fix = message.split_off(message.rfind('\n').unwrap_or(message.len()));
    let verb = if exit.how == How::Present { "presented" } else { "read back" };
    add_line(message, "effect", &format!("the result is {verb} from {}", exit.resource));
    message.push_str(&fix);
}

fn opening(headline: &str, reader: ReadingCommand, read: &UndefinedRead, extent: &ReadExtent) -> String {
    let subject = match extent {
        ReadExtent::Texels { count, rect: [left, top, right, bottom], part, .. } => {
            let part = if part.is_empty() { String::new() } else { format!(" ({part})") };
            let is_texel = matches!(read.how, How::Srv | How::Uav | How::RateImage);
            let pixels = counted(*count, if is_texel { "texel" } else { "pixel" });
            format!("{}{part}, {pixels} in ({left},{top})-({right},{bottom})", read.resource)
        }
        ReadExtent::Bytes { count, range: [start, end] } => {
            format!(
                "{}, {} from offset {} to {}",
                read.resource,
                counted(*count, "byte"),
                grouped(*start),
                grouped(*end)
            )
        }
    };
    let site = reader.draw.map_or(&reader.step.site, |(site, _)| site);
    let mut by = match reader.draw {
        Some((_, index)) => format!("by draw {} of {}{}", index + 1, reader.step.title(), site.markers_and_list()),
        None => format!("by {}", reader.step.description()),
    };
    if let Some(pipeline) = &site.pipeline {
        by += &format!(", with pipeline {}", quoted(pipeline));
    }
    let mut message = format!("{headline}\n  {subject}");
    add_line(&mut message, "read", &by);
    message
}

fn verb(how: How) -> &'static str {
    match how {
        How::Blend => "read by blending",
        How::DepthTest => "read by the depth test",
        How::StencilTest => "read by the stencil test",
        How::Srv => "read by a shader through an SRV",
        How::Uav => "read by a shader through a UAV",
        How::Cbv => "read as shader constants",
        How::Vbv => "read as vertices",
        How::Ibv => "read as indices",
        How::IndirectArg => "read as indirect arguments",
        How::BuildInput => "built into an acceleration structure",
        How::RateImage => "read as shading rates",
        How::Readback => "read back to the CPU",
        How::Present => "presented",
        _ => "read",
    }
}

fn since(origin: &KnownOrigin, reader: ReadingCommand, read: &UndefinedRead) -> String {
    let step = match &origin.step {
        Some(step) if step.serial == reader.step.serial => "that pass".to_owned(),
        Some(step) => step.description(),
        None => "an earlier command".to_owned(),
    };
    let cause = match origin.kind {
        OriginKind::BeginDiscard => format!("since {step} began with DISCARD"),
        OriginKind::EndDiscard => format!("since {step} ended with DISCARD"),
        OriginKind::ResolveSource => format!("since {step} resolved it without PreserveResolveSource"),
        OriginKind::Aliasing => {
            return match &origin.resource {
                Some(writer) => format!("since {step} wrote {writer}, which shares its memory"),
                None => "since it was placed over memory that another resource had used".to_owned(),
            };
        }
        OriginKind::NeverWritten => "since it was made: nothing has written that part".to_owned(),
        OriginKind::Present => "since a flip-discard swap chain presented it".to_owned(),
        _ => format!("since {step} discarded it"),
    };
    match &origin.resource {
        Some(resource) if *resource != read.resource => format!("in {resource} {cause}; copied or resolved from there"),
        _ => cause,
    }
}

fn fix(origin: &KnownOrigin, reader: ReadingCommand, how: How) -> &'static str {
    let is_on_tile = matches!(how, How::Blend | How::DepthTest | How::StencilTest);
    let is_own = origin.step.as_ref().is_some_and(|step| step.serial == reader.step.serial);
    match origin.kind {
        OriginKind::BeginDiscard if is_own => "begin with PRESERVE to keep what was drawn before, or with CLEAR",
        OriginKind::BeginDiscard => "begin that pass with CLEAR or PRESERVE, or have it write all that is read",
        OriginKind::EndDiscard if is_on_tile => "end that pass with PRESERVE, or begin the reading pass with CLEAR",
        OriginKind::EndDiscard => "end that pass with PRESERVE",
        OriginKind::ResolveSource => "set PreserveResolveSource, or read the resolve's destination",
        OriginKind::Aliasing => {
            "clear or wholly write it each time that it takes the memory over, or place it elsewhere"
        }
        OriginKind::NeverWritten => "clear or write it before its first use",
        OriginKind::Present => "clear or wholly redraw the back buffer in each frame, or use FLIP_SEQUENTIAL",
        _ => "clear or write it after the discard, or remove the discard",
    }
}
