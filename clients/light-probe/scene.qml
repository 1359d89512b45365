// Spheres that are lit only by a light probe, which is also the sky.
import QtQuick
import QtQuick3D

View3D {
    required property url sky

    width: 640
    height: 360
    environment: SceneEnvironment {
        backgroundMode: SceneEnvironment.SkyBox
        lightProbe: Texture { source: sky }
    }

    PerspectiveCamera { z: 400 }
    Repeater3D {
        model: 5
        Model {
            source: "#Sphere"
            x: 130 * (index - 2)
            materials: PrincipledMaterial { metalness: 1; roughness: index / 4 }
        }
    }
}
