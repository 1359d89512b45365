// Six cells of 64×64 pixels. qt_scene.py says what each should show.
import QtQuick

Rectangle {
    width: 192
    height: 128
    color: "#204060"

    Rectangle {
        x: 8; y: 8; width: 48; height: 48
        color: "red"
        opacity: 0.6
    }
    Rectangle {
        x: 64; width: 64; height: 64
        gradient: Gradient {
            GradientStop { position: 0; color: "black" }
            GradientStop { position: 1; color: "lime" }
        }
    }
    // A clip that is not upright uses the stencil buffer.
    Item {
        x: 144; y: 16; width: 32; height: 32
        rotation: 45
        clip: true
        Rectangle { anchors.centerIn: parent; width: 100; height: 100; color: "yellow" }
    }
    // A layer of stripes one pixel wide, shrunk to a quarter through its mips.
    Item {
        y: 64; width: 256; height: 256
        scale: 0.25
        transformOrigin: Item.TopLeft
        layer.enabled: true
        layer.mipmap: true
        layer.smooth: true
        Repeater {
            model: 256
            Rectangle { x: index; width: 1; height: 256; color: index % 4 ? "black" : "white" }
        }
    }
    // A multisampled layer, with an edge through the middle of a column.
    Item {
        x: 64; y: 64; width: 64; height: 64
        layer.enabled: true
        layer.samples: 4
        Rectangle { width: 32.5; height: 64; color: "white" }
    }
    Image { x: 128; y: 64; source: "image://noise/" }
}
