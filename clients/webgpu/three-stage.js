// What the three.js scenes share: a renderer, a camera, and a way to step frames.
import { canvas, drawFrames, height, width } from "./host.js";
import * as THREE from "three/webgpu";

export async function createStage(options) {
  const renderer = new THREE.WebGPURenderer({ canvas, ...options });
  await renderer.init();
  renderer.setSize(width, height, false);
  const scene = new THREE.Scene();
  const camera = new THREE.PerspectiveCamera(45, width / height, 0.1, 100);
  camera.position.set(0, 3.5, 9);
  camera.lookAt(0, 0.8, 0);

  function addMesh(geometry, material, position) {
    const mesh = new THREE.Mesh(geometry, material);
    mesh.position.set(...position);
    mesh.castShadow = true;
    mesh.receiveShadow = true;
    scene.add(mesh);
    return mesh;
  }

  function play(draw) {
    return drawFrames(renderer.backend.device, (frame) => {
      // Without requestAnimationFrame nothing else tells the nodes that a frame has passed.
      renderer._nodes.nodeFrame.update();
      renderer.info.frame = renderer._nodes.nodeFrame.frameId;
      draw(frame);
    });
  }

  return { renderer, scene, camera, addMesh, play };
}
