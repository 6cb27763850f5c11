// Made by Bonebake: plays one bake as a crowd in three.js's WebGLRenderer. SPDX-License-Identifier: MIT
//
//   const bake = await load();
//   const crowd = bake.createCrowd(2000);
//   scene.add(crowd);
//   crowd.setMatrixAt(instance, matrix);
//   crowd.play(instance, "Walk", { fade: 0.3 });
//   crowd.update(deltaSeconds);  // once a frame

import * as THREE from "three";
import { EXRLoader } from "three/addons/loaders/EXRLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

export const manifest = @@MANIFEST@@;

// Bundlers find a file by this exact form of `new URL`.
const FILES = new Map([
@@FILES@@
]);

@@JOINTS@@
@@LOAD@@
@@PLAYBACK@@
@@SOCKETS@@
@@MATERIAL@@
@@CROWD@@
const POSE_CODE = @@POSE_CODE@@;

const VERTEX_CODE = `
@@VERTEX_CODE@@`;
