#pragma once

#include <vector>

#include "model/bake.hpp"
#include "play/blend.hpp"

namespace bonebake {

// Decodes the animation textures, as shaders/bonebake.glsl does. It borrows the Bake.
class BoneReader {
 public:
  // Throws where the images are not those of the layout.
  explicit BoneReader(const Bake& bake);

  const Encoding& encoding() const { return encoding_; }
  Quantities read(size_t slot, size_t bone) const;

  // One slot as it is held: the translation is still that of the pivot, and two axes lack their third.
  BoneTransform stored(size_t slot, size_t bone) const;

  // Carries the baked mesh to where a bone has it, in engine space.
  BoneTransform at(const Cursor& cursor, size_t bone) const;
  // The same for every bone, as matrices.
  void pose(const Cursor& cursor, std::vector<dmat4>& to) const;
  // The same for `share` of the way between two samples, had they been taken at these moments.
  BoneTransform between(const Cursor& from, const Cursor& to, double share, size_t bone) const;

  // Of a column that is a vertex. It is not normalised.
  dvec3 normal_at(const Cursor& cursor, size_t column) const;

 private:
  struct Feed {
    size_t texture = 0;
    int channel = 0;
    size_t quantity = 0;
    double scale = 1;
    double offset = 0;
    bool adds = false;
  };
  struct Reference {
    dvec3 pivot{0};
    dmat3 axes{1};
    dvec3 scale{1};
  };

  dquat rotation(const Quantities& values) const;
  dvec3 scale(const Quantities& values) const;
  BoneTransform blended(const BoneTransform& from, const BoneTransform& to, double share) const;
  BoneTransform blended(const Cursor& cursor, size_t bone) const;
  BoneTransform completed(BoneTransform result, size_t bone) const;

  const Bake& bake_;
  Encoding encoding_;
  std::vector<Feed> feeds_;
  std::vector<Reference> references_;
};

}  // namespace bonebake
