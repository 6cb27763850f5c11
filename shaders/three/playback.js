// ---- Playback

const FADE_STEPS = 32;

/** One call of `play`: a clip that has run at a steady speed since `began`. */
class Take {
  constructor(index, began, { speed = 1, fade = 0, offset = 0, loop = manifest.clips[index].loop } = {}) {
    if (![speed, fade, offset].every(Number.isFinite) || fade < 0) {
      throw new RangeError("Bonebake: speed, fade and offset must be finite numbers, and fade not negative.");
    }
    const baked = manifest.clips[index];
    // A clip of one frame has no lap.
    const clip = Boolean(loop) === baked.loop || !baked.duration ? baked : { ...baked, loop: Boolean(loop) };
    Object.assign(this, { index, clip, began, speed, fade });
    // A clip that runs backward sets out from its end.
    this.origin = speed < 0 ? this.clip.duration - offset : offset;
    // The shader's start time. A held pose has none, and passes its place in the clip there.
    this.start = Math.fround(speed === 0 ? offset : began - offset / Math.abs(speed));
    // Rounded down, or a cut could show a frame late.
    const near = Math.fround(began);
    this.fadeStart = near > began ? Math.fround(near - Math.abs(near) * 2 ** -23) : near;
  }

  /** How far it has taken over from the clip before. */
  weight(time) {
    const elapsed = time - this.fadeStart;
    return this.fade > 0 ? THREE.MathUtils.clamp(elapsed / this.fade, 0, 1) : Number(elapsed >= 0);
  }

  /** What the pose pass plays of it. */
  get voice() {
    const { index, began, fade, clip } = this;
    const laps = clip.duration ? 1 / clip.duration : 0;
    const timing = { time: began, phase: this.origin * laps, rate: this.speed * laps, loop: clip.loop };
    if (clip.loop) timing.phase -= Math.floor(timing.phase);
    const intervals = Math.max(1, Math.round(clip.duration * clip.rate));
    return { clip: index, other: index, blend: 0, ...timing, intervals, began, fade, weight: 1, mask: -1, additive: false };
  }

  /** The slots that the shader shows. It rounds as the shader does, or the two would drift apart over hours. */
  cursor(time, stepped) {
    const { first_slot: first, samples, loop } = this.clip;
    const last = samples - 1;
    const rate = Math.fround(Math.fround(this.clip.rate) * Math.fround(this.speed || 1));
    const elapsed = this.speed === 0 ? this.start : time - this.start;
    let at = stepped ? 0.001 : 0;
    if (loop) at = THREE.MathUtils.euclideanModulo(at + elapsed * Math.fround(rate / samples) * samples, samples);
    else at = THREE.MathUtils.clamp(at + elapsed * rate + (this.speed < 0 ? last : 0), 0, last);
    const whole = Math.floor(at);
    const next = whole < last ? whole + 1 : loop ? 0 : last;
    return { slot: first + whole, next: first + next, blend: stepped ? 0 : at - whole };
  }

  /** Seconds into the clip, neither wrapped nor clamped. */
  #position(time) {
    return this.origin + (time - this.began) * this.speed;
  }

  /** Adds a share of the root's travel between two times to `sum`. */
  addTravel(from, to, share, sum) {
    if (this.clip.root_motion.length === 0) return;
    this.#addPlace(to, share, sum);
    this.#addPlace(from, -share, sum);
  }

  #addPlace(time, share, sum) {
    const { root_motion: points, rate, loop } = this.clip;
    const last = points.length / 3 - 1;
    const add = (point, weight) => {
      sum.x += points[point * 3] * weight * share;
      sum.y += points[point * 3 + 1] * weight * share;
      sum.z += points[point * 3 + 2] * weight * share;
    };
    const unwrapped = this.#position(time) * rate;
    const laps = loop ? Math.floor(unwrapped / last) : 0;
    const at = THREE.MathUtils.clamp(unwrapped - laps * last, 0, last);
    const whole = Math.floor(at);
    add(last, laps);
    add(whole, 1 - (at - whole));
    add(Math.min(whole + 1, last), at - whole);
  }

  /** The events from `from` up to, but not at, `to`, with the crowd's time of each. */
  *events(from, to) {
    if (this.speed === 0 || from >= to) return;
    const { name: clip, events, duration, loop } = this.clip;
    const laps = [from, to].map((time) => Math.floor(this.#position(time) / duration));
    // A lap to spare on each side leaves the ends to the one comparison below, so no event falls between two calls.
    const [first, last] = loop ? [Math.min(...laps) - 1, Math.max(...laps) + 1] : [0, 0];
    for (const event of events) {
      for (let lap = first; lap <= last; lap++) {
        const time = this.began + (lap * duration + event.time - this.origin) / this.speed;
        if (time >= from && time < to) yield { name: event.name, clip, time };
      }
    }
  }
}

/** The travel of `before`, then of `now`, with their velocities mixed in the fade between them. */
function travelBetween(before, now, from, to, sum) {
  if (to < from) return travelBetween(before, now, to, from, sum).negate();
  const add = (start, end, share) => {
    [start, end] = [Math.max(start, from), Math.min(end, to)];
    if (start >= end) return;
    if (share < 1) before.addTravel(start, end, 1 - share, sum);
    if (share > 0) now.addTravel(start, end, share, sum);
  };
  add(-Infinity, now.began, 0);
  // The steps are tied to the fade, so that the sum is the same at any frame rate.
  const step = now.fade / FADE_STEPS;
  for (let at = 0; at < FADE_STEPS && from < now.began + now.fade; at++) {
    add(now.began + at * step, now.began + (at + 1) * step, (at + 0.5) / FADE_STEPS);
  }
  add(now.began + now.fade, Infinity, 1);
  return sum;
}

/** Names are looked up as they are; numbers count from 0. */
function indexOf(kind, names, wanted) {
  const index = typeof wanted === "number" ? wanted : names.indexOf(wanted);
  if (names[index] === undefined) {
    throw new RangeError(`Bonebake: "${manifest.name}" has no ${kind} "${wanted}". It has: ${names.join(", ")}.`);
  }
  return index;
}
