// Plays a glTF with three.js. It reads a JSON list of [animation, seconds from its first key], and writes the drawn
// vertices of each of those moments as doubles.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const [modules, source] = process.argv.slice(2);
const fromThree = (path) => import(pathToFileURL(`${modules}/three/${path}`));
const THREE = await fromThree("build/three.module.js");
const { GLTFLoader } = await fromThree("examples/jsm/loaders/GLTFLoader.js");

function bytesOf(path) {
  return new Uint8Array(readFileSync(path)).buffer;
}

// Node has no images, and its fetch reads no files.
THREE.FileLoader.prototype.load = (url, done) => {
  const isInline = url.startsWith("data:");
  done(isInline ? new Uint8Array(Buffer.from(url.split(",")[1], "base64")).buffer : bytesOf(resolve(dirname(source), decodeURI(url))));
};
const loader = new GLTFLoader().register(() => ({ name: "no images", loadTexture: async () => null }));
const { scene, animations } = await loader.parseAsync(bytesOf(source), "");

const mixer = new THREE.AnimationMixer(scene);
const point = new THREE.Vector3();
for (const [number, seconds] of JSON.parse(readFileSync(0, "utf8"))) {
  const clip = animations[number];
  mixer.stopAllAction();
  const action = mixer.clipAction(clip).setLoop(THREE.LoopOnce).play();
  action.clampWhenFinished = true;
  action.time = Math.min(...clip.tracks.map((track) => track.times[0])) + seconds;
  mixer.update(0);
  scene.updateMatrixWorld(true);
  const points = [];
  scene.traverse((mesh) => {
    if (!mesh.isMesh) return;
    const { index, attributes } = mesh.geometry;
    for (const vertex of index ? new Set(index.array) : Array(attributes.position.count).keys()) {
      points.push(...mesh.getVertexPosition(vertex, point).applyMatrix4(mesh.matrixWorld));
    }
  });
  process.stdout.write(Buffer.from(Float64Array.from(points).buffer));
}
