// One track of one joint, with all of its character's clips, fades and layers.
uniform sampler2D voices;
uniform ivec2 voiceGrid;
uniform vec3 clock;  // whole seconds, the fraction, and 1 to show baked frames alone

const int LOOPS = 1, ADDS = 2, STARTS_LAYER = 4, IS_LAST = 8;
const int CONSTANT = 0, NARROW = 1;
int joint;
int track;  // 0 is the rotation

vec4 mixed(vec4 from, vec4 to, float share) {
  if (track != 0) return mix(from, to, share);
  float cosine = dot(from, to);
  vec2 shares = vec2(1.0 - share, share);
  if (abs(cosine) < 0.9995) shares = sin(shares * acos(abs(cosine)));
  return normalize(from * shares.x + to * (cosine < 0.0 ? -shares.y : shares.y));
}

vec4 product(vec4 a, vec4 b) {
  return vec4(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

float phaseAt(int phases, int key) { return uintBitsToFloat(numbers(phases + key).x); }

vec4 sampled(float clip, float phase) {
  int start = FIRST_CLIP + int(clip) * (1 + JOINTS * TRACKS);
  ivec2 heading = ivec2(numbers(start + 1 + joint * TRACKS + track));  // where its values begin, and their kind
  if (heading.y == CONSTANT) return floats(heading.x);
  ivec2 keys = ivec2(numbers(start));  // their count, and where their phases begin unless they are even
  float at = phase * float(keys.x - 1);
  int key = min(int(at), keys.x - 2);
  float share = at - float(key);
  if (keys.y != 0) {
    key = 0;
    for (int last = keys.x - 2; key < last;) {
      int middle = (key + last + 1) >> 1;
      if (phaseAt(keys.y, middle) <= phase) key = middle;
      else last = middle - 1;
    }
    float from = phaseAt(keys.y, key);
    share = clamp((phase - from) / max(phaseAt(keys.y, key + 1) - from, 1e-12), 0.0, 1.0);
  }
  if (heading.y != NARROW) return mixed(floats(heading.x + 2 * key), floats(heading.x + 2 * key + 2), share);
  int first = heading.x + key + (track == 0 ? 0 : 2);
  vec4 from = vec4(words(first)) / 65535.0, to = vec4(words(first + 1)) / 65535.0;
  if (track == 0) return mixed(from * 2.0 - 1.0, to * 2.0 - 1.0, share);
  vec4 range = floats(heading.x);
  return range + mix(from, to, share) * range.w;
}

float fadeOf(vec4 fading) {
  float elapsed = (clock.x - fading.x) + (clock.y - fading.y);
  return fading.z > 0.0 ? clamp(elapsed / fading.z, 0.0, 1.0) : step(0.0, elapsed);
}

float phaseOf(vec4 timing, vec4 more, bool loops) {
  float seconds = clock.x - timing.x;
  float phase = timing.z + (clock.y - timing.y) * (timing.w + more.w) + seconds * more.w;
  float hours = floor(seconds / 4096.0) * 4096.0;
  phase = loops ? fract(phase + fract(hours * timing.w) + fract((seconds - hours) * timing.w))
                : clamp(phase + seconds * timing.w, 0.0, 1.0);
  return clock.z > 0.0 ? floor(phase * more.z + 0.001) / more.z : phase;
}

// What the voice at `start` makes of the layers below.
vec4 voiced(ivec2 start, int flags, vec4 below) {
  vec4 playing = texelFetch(voices, start + ivec2(1, 0), 0);  // a clip, another, the blend of the two, and the weight
  vec4 more = texelFetch(voices, start + ivec2(3, 0), 0);     // the mask's joints, the intervals, the rate's remainder
  if (playing.w == 0.0 || joint < int(more.x) || joint >= int(more.y)) return below;
  float phase = phaseOf(texelFetch(voices, start + ivec2(2, 0), 0), more, (flags & LOOPS) != 0);
  vec4 own = sampled(playing.x, phase);
  bool adds = (flags & ADDS) != 0;
  if (adds || playing.z > 0.0) {
    vec4 other = sampled(adds ? playing.x : playing.y, adds ? 0.0 : phase);
    if (!adds) own = mixed(own, other, playing.z);
    else own = track == 0 ? product(below, product(other * vec4(-1.0, -1.0, -1.0, 1.0), own)) : below + own - other;
  }
  return playing.w == 1.0 ? own : mixed(below, own, playing.w);
}

void main() {
  ivec2 place = placeIn(jointGrid);
  joint = place.y / TRACKS;
  track = place.y - joint * TRACKS;
  ivec2 start = startIn(voiceGrid, place.x);
  vec4 pose = vec4(0.0, 0.0, 0.0, 1.0), below = pose;
  vec4 next = texelFetch(voices, start, 0);
  for (int end = start.x + voiceGrid.x; start.x < end; start.x += 4) {
    float share = fadeOf(next);
    int flags = int(next.w);
    bool isLast = (flags & IS_LAST) != 0 || start.x + 4 == end;
    if ((flags & STARTS_LAYER) != 0) below = pose;
    if (!isLast) next = texelFetch(voices, start + ivec2(4, 0), 0);
    bool isCovered = !isLast && (int(next.w) & STARTS_LAYER) == 0 && fadeOf(next) == 1.0;
    if (share > 0.0 && !isCovered) {
      vec4 own = voiced(start, flags, below);
      pose = share == 1.0 ? own : mixed(pose, own, share);
    }
    if (isLast) break;
  }
  // The walk up the parents then needs no fetch of its own.
  if (track == 1) pose.w = float(words(5 + joint).x) - 1.0;
  result = floatBitsToUint(pose);
}
