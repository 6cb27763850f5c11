#pragma once

#include "base/math.hpp"
#include "model/channels.hpp"

namespace bonebake {

constexpr float largest_half = 65504;
constexpr float index_base = 4096;  // of two indices in one UV coordinate, which fill a float's 24 bits

// Its own inverse. An engine that flips V gives the shader the value back.
inline vec2 flipped(vec2 uv, bool invert_v) { return {uv.x, invert_v ? 1 - uv.y : uv.y}; }

// The nearest half float. Denormals become zero, since some engines flush them.
float round_to_half(float value);

// The nearest value that a texture holds. A PNG holds 0 to 1.
float rounded(float value, Precision precision);

// The three smaller components in 9, 10 and 10 bits. Bit 29 stays clear, so the bits never spell a NaN or an infinity.
uint32_t pack_quaternion(const dquat& rotation);
dquat unpack_quaternion(uint32_t bits);

// A colour value that an engine turns into `byte` whether it rounds or truncates.
float pack_byte(int byte);
int unpack_byte(float value);

}  // namespace bonebake
