// ---- What each character plays

import * as THREE from "three";
import { addTrack, jointMatrix, mixTrack } from "./joint_clips.js";

/**
 * One clip, or two in phase, from one call on. A phase runs from 0 to 1 over a clip.
 * @typedef {object} Voice
 * @property {number} clip
 * @property {number} other The clip that it is blended with.
 * @property {number} blend How far toward that.
 * @property {number} time When it was at `phase`.
 * @property {number} phase
 * @property {number} rate Phases a second.
 * @property {boolean} loop
 * @property {number} intervals Between the clip's baked frames.
 * @property {number} began
 * @property {number} fade
 * @property {number} weight Over the layers below. 0 stops a layer.
 * @property {number} mask The top joint, or -1 for all.
 * @property {boolean} additive
 */

export const VOICE_TEXELS = 4;
const MOST_VOICES = 32; // of one layer: a play on every frame, with fades of half a second
const [LOOPS, ADDS, STARTS_LAYER, IS_LAST] = [1, 2, 4, 8];

/**
 * How far a voice has taken over from those before it.
 * @param {Voice} voice
 * @param {number} time
 */
function fadeOf({ began, fade }, time) {
  return fade > 0 ? THREE.MathUtils.clamp((time - began) / fade, 0, 1) : Number(time >= began);
}

/**
 * @param {Voice} voice
 * @param {number} time
 * @param {boolean} stepped
 */
function phaseOf({ time: since, phase, rate, loop, intervals }, time, stepped) {
  const now = phase + (time - since) * rate;
  const within = loop ? now - Math.floor(now) : THREE.MathUtils.clamp(now, 0, 1);
  return stepped ? Math.floor(within * intervals + 0.001) / intervals : within;
}

/** The layers of each character. A voice fades in over all before it in its layer, so no new one makes a pop. */
export class Animator {
  #clips;
  /** @type {Voice[][][]} By character, and then by layer, the base first. Those that play alike share theirs. */
  #layers;
  #tracks = Array.from({ length: 4 }, () => new THREE.Vector4());
  #spares = Array.from({ length: 4 }, () => new THREE.Vector4());
  #local = new THREE.Matrix4();
  /** @type {Set<number>} The characters whose voices the pose pass has not taken yet. */
  changed = new Set();
  mostVoices = 1;

  /**
   * @param {import("./joint_clips.js").JointClips} clips
   * @param {number} count
   * @param {Voice} first
   */
  constructor(clips, count, first) {
    this.#clips = clips;
    this.#layers = new Array(count).fill([[first]]);
  }

  /**
   * @param {number} instance
   * @param {number} layer
   * @param {Voice} voice
   */
  start(instance, layer, voice) {
    const earlier = this.#layers[instance][layer] ?? [];
    const lastWhole = earlier.map((each) => fadeOf(each, voice.began)).lastIndexOf(1);
    const heard = earlier.slice(Math.max(lastWhole, 0));
    if (heard.length === MOST_VOICES) {
      const shares = heard.map((each) => fadeOf(each, voice.began));
      // The first holds whatever the others leave.
      const weights = shares.map((share, at) => (at ? shares.slice(at + 1).reduce((rest, later) => rest * (1 - later), share) : 1));
      heard.splice(weights.indexOf(Math.min(...weights)), 1);
    }
    this.#set(instance, layer, [...heard, voice]);
  }

  /**
   * Changes a layer's newest voice, with no fade.
   * @param {number} instance
   * @param {number} layer
   * @param {Partial<Voice>} changes
   */
  adjust(instance, layer, changes) {
    const voices = this.#layers[instance][layer];
    this.#set(instance, layer, [...voices.slice(0, -1), { ...voices[voices.length - 1], ...changes }]);
  }

  /**
   * @param {number} instance
   * @param {number} layer
   * @param {Voice[]} voices
   */
  #set(instance, layer, voices) {
    const earlier = this.#layers[instance];
    const length = Math.max(earlier.length, layer + 1);
    const layers = Array.from({ length }, (_, at) => (at === layer ? voices : (earlier[at] ?? [])));
    this.#layers[instance] = layers;
    this.mostVoices = Math.max(this.mostVoices, layers.flat().length);
    this.changed.add(instance);
  }

  /**
   * Writes a character's voices as joints.glsl reads them.
   * @param {number} instance
   * @param {Float32Array} target
   * @param {number} offset
   */
  pack(instance, target, offset) {
    for (const [layer, voices] of this.#layers[instance].entries()) {
      for (const [at, voice] of voices.entries()) {
        const { time, rate, mask } = voice;
        // The base has nothing to fade in from.
        const [began, fade] = layer + at === 0 ? [-1e30, 0] : [voice.began, voice.fade];
        // With 12 bits, its product with a count of seconds is exact, so a loop keeps its pace for months.
        const unit = 2 ** (Math.floor(Math.log2(Math.abs(rate) || 1)) - 11);
        const coarse = Math.trunc(rate / unit) * unit;
        const flags = Number(voice.loop) * LOOPS + Number(voice.additive) * ADDS + Number(at === 0) * STARTS_LAYER;
        const masked = mask < 0 ? [0, this.#clips.joints] : [mask, this.#clips.endBelow(mask)];
        const fading = [Math.floor(began), began - Math.floor(began), fade, flags];
        const playing = [voice.clip, voice.other, voice.blend, voice.weight];
        const timing = [Math.floor(time), time - Math.floor(time), voice.phase, coarse];
        target.set([...fading, ...playing, ...timing, ...masked, voice.intervals, rate - coarse], offset);
        offset += 4 * VOICE_TEXELS;
      }
    }
    target[offset - 4 * VOICE_TEXELS + 3] += IS_LAST;
  }

  /**
   * The same pose as the pose pass gives, for one socket.
   * @param {number} instance
   * @param {number} socket
   * @param {number} time
   * @param {boolean} stepped
   * @param {THREE.Matrix4} target
   */
  socketMatrix(instance, socket, time, stepped, target) {
    const clips = this.#clips;
    for (let joint = clips.readSocket(socket, target); joint >= 0; joint = clips.parentOf(joint)) {
      this.#tracks[3].set(0, 0, 0, 0);
      for (let track = 0; track < clips.tracks; track++) this.#pose(instance, joint, track, time, stepped);
      target.premultiply(jointMatrix(this.#tracks, this.#local));
    }
    return target;
  }

  /**
   * @param {number} instance
   * @param {number} joint
   * @param {number} track
   * @param {number} time
   * @param {boolean} stepped
   */
  #pose(instance, joint, track, time, stepped) {
    const [clips, result, [below, own, other, sum]] = [this.#clips, this.#tracks[track], this.#spares];
    for (const [layer, voices] of this.#layers[instance].entries()) {
      below.copy(result);
      for (const [at, voice] of voices.entries()) {
        const phase = phaseOf(voice, time, stepped);
        clips.sample(voice.clip, phase, joint, track, own);
        if (voice.blend > 0) mixTrack(track, own, clips.sample(voice.other, phase, joint, track, other), voice.blend);
        if (voice.additive) own.copy(addTrack(track, sum.copy(below), clips.sample(voice.clip, 0, joint, track, other), own));
        const weight = voice.mask < 0 || clips.isAtOrBelow(joint, voice.mask) ? voice.weight : 0;
        if (layer + at === 0) result.copy(own);
        else mixTrack(track, result, layer ? mixTrack(track, sum.copy(below), own, weight) : own, fadeOf(voice, time));
      }
    }
  }
}
