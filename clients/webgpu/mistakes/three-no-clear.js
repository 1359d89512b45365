// three.js blends a pane into a layer, and shows the layer. The mistake: autoClear is off, and nothing else clears it.
import { height, width, withMistake } from "../host.js";
import { createStage } from "../three-stage.js";
import { texture } from "three/tsl";
import * as THREE from "three/webgpu";

const { renderer, scene, camera, addMesh, play } = await createStage({ antialias: false });
const tint = new THREE.MeshBasicMaterial({ color: 0x30ff80, transparent: true, opacity: 0.4 });
addMesh(new THREE.PlaneGeometry(4, 3), tint, [0, 1, 0]);
const layer = new THREE.RenderTarget(width, height, { depthBuffer: false });
layer.texture.name = "overlay";
const pipeline = new THREE.RenderPipeline(renderer, texture(layer.texture));

await play(() => {
  renderer.autoClear = !withMistake;
  renderer.setRenderTarget(layer);
  renderer.render(scene, camera);

  renderer.autoClear = true;
  renderer.setRenderTarget(null);
  pipeline.render();
});
