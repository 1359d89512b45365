//! The formats that a texture can be viewed as: those of its family, or those that it was given when it was made.

use tilepass_texture::{Format, Numeric};

use super::views::ViewUse;
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::ResourceDesc;
use crate::objects::ResourceData;

pub fn castable_formats(desc: &ResourceDesc, castable: &[Format]) -> RuleResult {
    let own = desc.format;
    for &format in castable.iter().filter(|format| format.family() != own.family()) {
        let has_one_plane = own.plane_count() == 1 && format.plane_count() == 1;
        let blocks_fit = format.block_size() == own.block_size() || format.block_size() == [1, 1];
        let fits = format.is_supported() && format.bytes() == own.bytes() && has_one_plane && blocks_fit;
        require!(fits, CastableFormat, "{own} is cast to {format}");
    }
    Ok(())
}

/// Whether a view of this format can show a texture of the format `own`.
pub fn can_view(own: Format, castable: &[Format], format: Format) -> bool {
    format.family() == own.family()
        || is_listed(castable, format)
        || own.video_views().is_some_and(|views| views.contains(&format))
}

/// A typeless format in the list stands for its family.
fn is_listed(castable: &[Format], format: Format) -> bool {
    castable.iter().any(|&listed| listed == format || listed.is_typeless() && listed == format.family())
}

/// What hardware may get wrong in a view that can be made. Here it shows the same bits.
pub fn cast(resource: &ResourceData, format: Format, usage: ViewUse) -> RuleResult {
    let own = resource.desc.format;
    let format = if format == Format::Unknown { own } else { format };
    let object = &resource.object;
    require!(
        usage != ViewUse::ShaderResource || !format.is_depth(),
        SrvDepthFormat(resource),
        "{object} is viewed as {format}"
    );
    if format == own || own.is_typeless() || own.has_stencil() || is_listed(&resource.castable, format) {
        return Ok(());
    }
    let changes_sign = matches!(
        (own.numeric(), format.numeric()),
        (Numeric::Unorm | Numeric::Srgb, Numeric::Snorm) | (Numeric::Snorm, Numeric::Unorm | Numeric::Srgb)
    );
    let [not_listed, changes_type] = match usage {
        ViewUse::ShaderResource => [Rule::SrvNotListed, Rule::SrvCast],
        ViewUse::UnorderedAccess => [Rule::UavNotListed, Rule::UavCast],
        ViewUse::RenderTarget => [Rule::RtvNotListed, Rule::RtvCast],
        ViewUse::DepthStencil => [Rule::DsvNotListed, Rule::DsvCast],
    };
    let rule = match resource.castable.is_empty() {
        false => not_listed,
        true if changes_sign || own.is_float() != format.is_float() => changes_type,
        true => return Ok(()),
    };
    Err(Breach::new(rule, format!("{object} is {own}, and the view is {format}")).about(object))
}

/// The blocks of a smaller mip are not half as many, so a view of blocks as texels can have no chain.
pub fn blocks_as_texels(resource: &ResourceData, format: Format, mips: u32, slices: u32) -> RuleResult {
    let shows_blocks = resource.desc.format.is_compressed() && !format.is_compressed();
    require!(
        !shows_blocks || (mips, slices) == (1, 1),
        BlockViewRange(resource),
        "{mips} mips and {slices} slices of {} are viewed as {format}",
        resource.object
    );
    Ok(())
}
