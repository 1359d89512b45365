"""Draws a scene with pygfx on wgpu's Direct3D 12 back end, and compares it with arithmetic.

With --unused-map each frame also draws a 48×48 map that nothing shows: a mistake that costs traffic.
"""

# mypy: disable-error-code="import-not-found"
import sys
from typing import Any

import numpy as np
import pygfx as gfx
from compare import expect
from rendercanvas.offscreen import RenderCanvas

WIDTH = 128
HEIGHT = 96
NOISE = np.random.default_rng(1).integers(0, 256, (32, 32, 3), dtype=np.uint8)


def square(left: int, top: int, side: int, height: float, material: Any) -> Any:
    """One unit is one pixel. The camera looks down from a great height."""
    mesh = gfx.Mesh(gfx.plane_geometry(side, side), material)
    mesh.local.position = (left + side / 2 - WIDTH / 2, HEIGHT / 2 - top - side / 2, height)
    return mesh


def make_scene() -> Any:
    noise = gfx.TextureMap(gfx.Texture(NOISE, dim=2), filter="nearest")
    return gfx.Scene().add(
        gfx.Background.from_color("#204060"),
        square(8, 8, 32, 2, gfx.MeshBasicMaterial(map=noise)),
        square(24, 24, 48, 1, gfx.MeshBasicMaterial(color="#ff8000")),
        square(56, 40, 48, 3, gfx.MeshBasicMaterial(color="#00ff00", opacity=0.5, alpha_mode="blend")),
    )


def expected() -> Any:
    encoded = np.full((HEIGHT, WIDTH, 3), [0x20, 0x40, 0x60], np.float64)
    encoded[24:72, 24:72] = [0xFF, 0x80, 0]
    encoded[8:40, 8:40] = NOISE
    # Blending is of linear light.
    encoded /= 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    linear[40:88, 56:104] = (linear[40:88, 56:104] + [0, 1, 0]) / 2
    return 255 * np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def main() -> None:
    canvas = RenderCanvas(size=(WIDTH, HEIGHT))
    renderer = gfx.WgpuRenderer(canvas, pixel_ratio=1, pixel_filter="nearest", ppaa="none")
    assert renderer.device.adapter.info["backend_type"] == "D3D12"
    scene = make_scene()
    camera = gfx.OrthographicCamera(WIDTH, HEIGHT, depth_range=(1, 100))
    camera.local.z = 50

    map_texture = gfx.Texture(dim=2, size=(48, 48, 1), format="rgba8unorm")
    map_renderer = gfx.WgpuRenderer(map_texture, pixel_ratio=1, pixel_filter="nearest", ppaa="none")

    def draw() -> None:
        if "--unused-map" in sys.argv:
            map_renderer.render(scene, camera)
        renderer.render(scene, camera)

    canvas.request_draw(draw)
    for _ in range(3):
        expect("pygfx's frame", np.asarray(canvas.draw())[..., :3], expected(), 1)


if __name__ == "__main__":
    main()
