"""Shows qt_scene.qml on Qt Quick's Direct3D 12 back end, and compares the window with arithmetic."""

# mypy: disable-error-code="import-not-found,misc"
from pathlib import Path
from typing import Any

import numpy as np
from compare import expect
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtQuick import QQuickImageProvider, QQuickView, QSGRendererInterface

FRAMES = 4
BACKGROUND = np.array([0x20, 0x40, 0x60])
NOISE = np.random.default_rng(1).integers(0, 256, (64, 64, 3), dtype=np.uint8)


class NoiseProvider(QQuickImageProvider):
    def requestImage(self, *_: Any) -> Any:
        return QImage(NOISE.data, 64, 64, QImage.Format.Format_RGB888).copy()


def expected() -> Any:
    picture = np.full((128, 192, 3), BACKGROUND, np.float64)
    y, x = np.mgrid[:128, :192] + 0.5
    picture[8:56, 8:56] = 0.4 * BACKGROUND + 0.6 * np.array([255, 0, 0])
    picture[:64, 64:128] = y[:64, 64:128, None] / 64 * np.array([0, 255, 0])
    picture[np.abs(x - 160) + np.abs(y - 32) < 16 * np.sqrt(2)] = [255, 255, 0]
    picture[64:, :64] = 255 / 4
    picture[64:, 64:96] = 255
    picture[64:, 96] = (255 + BACKGROUND) / 2
    picture[64:, 128:] = NOISE
    return picture


def main() -> None:
    # Qt reads the desktop's colours through a class that Wine 8 lacks.
    QGuiApplication.setDesktopSettingsAware(False)
    application = QGuiApplication([])
    view = QQuickView()
    view.engine().addImageProvider("noise", NoiseProvider(QQuickImageProvider.ImageType.Image))
    view.setSource(QUrl.fromLocalFile(Path(__file__).resolve().with_suffix(".qml")))
    shown = 0

    def frame_shown() -> None:
        nonlocal shown
        shown += 1
        if shown < FRAMES:
            view.update()
        else:
            application.exit()

    view.frameSwapped.connect(frame_shown, Qt.ConnectionType.QueuedConnection)
    view.show()
    application.exec()
    assert view.rendererInterface().graphicsApi() == QSGRendererInterface.GraphicsApi.Direct3D12
    image = view.grabWindow().convertToFormat(QImage.Format.Format_RGB888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 3)
    expect("Qt's window", pixels, expected(), 1)


if __name__ == "__main__":
    main()
