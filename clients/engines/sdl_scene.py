"""Draws one scene with SDL's Direct3D 12 renderer and with its software renderer, and compares them."""

# mypy: disable-error-code="import-not-found"
import ctypes
import sys
from typing import Any

import numpy as np
import sdl2
from compare import expect

WIDTH = 192
HEIGHT = 128
FORMAT = sdl2.SDL_PIXELFORMAT_RGBA32


def checked(result: Any) -> Any:
    if result < 0 if isinstance(result, int) else not result:
        sys.exit(sdl2.SDL_GetError().decode())
    return result


def fill(renderer: Any, rect: tuple[int, int, int, int], color: tuple[int, int, int, int]) -> None:
    sdl2.SDL_SetRenderDrawColor(renderer, *color)
    checked(sdl2.SDL_RenderFillRect(renderer, sdl2.SDL_Rect(*rect)))


def draw(renderer: Any, noise: Any, badge: Any, videos: list[Any], frame: int) -> None:
    texels = np.random.default_rng(frame).integers(0, 256, (32, 32, 4), dtype=np.uint8)
    checked(sdl2.SDL_UpdateTexture(noise, None, texels.ctypes.data, texels.strides[0]))

    checked(sdl2.SDL_SetRenderTarget(renderer, badge))
    sdl2.SDL_SetRenderDrawColor(renderer, 200, 120, 0, 255)
    sdl2.SDL_RenderClear(renderer)
    fill(renderer, (4, 8, 12, 16), (0, 80, 255, 255))
    checked(sdl2.SDL_SetRenderTarget(renderer, None))

    sdl2.SDL_SetRenderDrawColor(renderer, 20, 40, 60, 255)
    sdl2.SDL_RenderClear(renderer)
    sdl2.SDL_SetRenderDrawBlendMode(renderer, sdl2.SDL_BLENDMODE_BLEND)
    fill(renderer, (8 + frame, 8, 100, 60), (255, 0, 0, 128))
    for left, mode in ((16, sdl2.SDL_BLENDMODE_BLEND), (96, sdl2.SDL_BLENDMODE_ADD)):
        sdl2.SDL_SetTextureBlendMode(noise, mode)
        checked(sdl2.SDL_RenderCopy(renderer, noise, None, sdl2.SDL_Rect(left, 40, 64, 64)))
    sdl2.SDL_RenderSetClipRect(renderer, sdl2.SDL_Rect(150, 0, 24, 30))
    checked(sdl2.SDL_RenderCopy(renderer, badge, None, sdl2.SDL_Rect(148, 4, 32, 32)))
    sdl2.SDL_RenderSetClipRect(renderer, None)

    # A plane of brightness, then planes of one colour.
    planes = np.concatenate([texels[:16, :16, 0], np.full((8, 16), 140, np.uint8)])
    for index, video in enumerate(videos):
        checked(sdl2.SDL_UpdateTexture(video, None, planes.ctypes.data, 16))
        checked(sdl2.SDL_RenderCopy(renderer, video, None, sdl2.SDL_Rect(8 + 20 * index, 108, 16, 16)))
    sdl2.SDL_SetRenderDrawColor(renderer, 255, 255, 255, 255)
    checked(sdl2.SDL_RenderDrawRect(renderer, sdl2.SDL_Rect(60, 108, 40, 12)))
    checked(sdl2.SDL_RenderDrawPoint(renderer, 110, 112))


def pictures(driver: bytes) -> list[Any]:
    sdl2.SDL_SetHint(sdl2.SDL_HINT_RENDER_DRIVER, driver)
    window = checked(sdl2.SDL_CreateWindow(b"tilepass", 0, 0, WIDTH // 2, HEIGHT // 2, 0))
    renderer = checked(sdl2.SDL_CreateRenderer(window, -1, 0))
    info = sdl2.SDL_RendererInfo()
    sdl2.SDL_GetRendererInfo(renderer, ctypes.byref(info))
    assert info.name == driver, f"SDL fell back to {info.name}"
    # This resizes the swap chain.
    sdl2.SDL_SetWindowSize(window, WIDTH, HEIGHT)
    sdl2.SDL_PumpEvents()
    noise = checked(sdl2.SDL_CreateTexture(renderer, FORMAT, sdl2.SDL_TEXTUREACCESS_STREAMING, 32, 32))
    badge = checked(sdl2.SDL_CreateTexture(renderer, FORMAT, sdl2.SDL_TEXTUREACCESS_TARGET, 32, 32))
    videos = [
        checked(sdl2.SDL_CreateTexture(renderer, layout, sdl2.SDL_TEXTUREACCESS_STREAMING, 16, 16))
        for layout in (sdl2.SDL_PIXELFORMAT_IYUV, sdl2.SDL_PIXELFORMAT_NV12)
    ]
    frames = []
    for frame in range(4):
        draw(renderer, noise, badge, videos, frame)
        pixels = np.zeros((HEIGHT, WIDTH, 4), np.uint8)
        checked(sdl2.SDL_RenderReadPixels(renderer, None, FORMAT, pixels.ctypes.data, pixels.strides[0]))
        frames.append(pixels[..., :3])
        sdl2.SDL_RenderPresent(renderer)
    sdl2.SDL_DestroyRenderer(renderer)
    sdl2.SDL_DestroyWindow(window)
    return frames


checked(sdl2.SDL_Init(sdl2.SDL_INIT_VIDEO))
# The software renderer then draws through GDI alone.
sdl2.SDL_SetHint(sdl2.SDL_HINT_FRAMEBUFFER_ACCELERATION, b"0")
# It truncates both terms of a blend, and two blends overlap.
expect("SDL's frames", pictures(b"direct3d12"), pictures(b"software"), 3)
sdl2.SDL_Quit()
