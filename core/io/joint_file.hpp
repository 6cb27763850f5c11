#pragma once

#include <string>
#include <string_view>

#include "model/joint_clips.hpp"
#include "skin/influences.hpp"

// The files of joint-space playback, which docs/format.md lays out.
namespace bonebake {

// A track is one constant, or 16 bits a value, where that moves a mesh of this diagonal by far less than `tolerance`.
std::string write_joint_clips(const JointClips& clips, double tolerance, double diagonal);

// Throws where the bytes are no such file.
JointClips read_joint_clips(std::string_view bytes);

// By vertex and rank, a column and a weight of 16 bits each. A vertex ends where its weights sum to 65535.
std::string write_weights(const Influences& influences);

}  // namespace bonebake
