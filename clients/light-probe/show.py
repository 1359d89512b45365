"""Usage: show.py SKY PICTURE. Shows scene.qml, prints how long its first frame took, and saves the pixels."""

# mypy: disable-error-code="import-not-found"
import ctypes
import sys
import time
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtQuick import QQuickView


def main() -> None:
    sky, picture = (Path(name).resolve() for name in sys.argv[1:])
    if sys.platform == "win32":
        # Qt looks only in the system's folder, where Wine's compiler cannot build its materials.
        ctypes.CDLL(str(Path(sys.executable).with_name("d3dcompiler_47.dll")))
    # Qt reads the desktop's colours through a class that Wine 8 lacks.
    QGuiApplication.setDesktopSettingsAware(False)
    application = QGuiApplication([])
    view = QQuickView()
    view.setInitialProperties({"sky": QUrl.fromLocalFile(sky)})
    view.setSource(QUrl.fromLocalFile(Path(__file__).resolve().with_name("scene.qml")))
    view.frameSwapped.connect(application.exit, Qt.ConnectionType.QueuedConnection)
    start = time.perf_counter()
    view.show()
    application.exec()
    # A swap does not wait for the device, but reading the window back does.
    image = view.grabWindow().convertToFormat(QImage.Format.Format_RGBA8888)
    print(f"{view.rendererInterface().graphicsApi().name} seconds {time.perf_counter() - start:.3f}")
    picture.write_bytes(bytes(image.constBits()))


if __name__ == "__main__":
    main()
