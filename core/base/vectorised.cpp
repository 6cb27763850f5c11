#include "base/vectorised.hpp"

#include <cstdlib>

namespace bonebake {

bool uses_avx2() {
#ifdef BONEBAKE_AVX2
  static const bool chosen = __builtin_cpu_supports("avx2") != 0 && std::getenv("BONEBAKE_PLAIN_LOOPS") == nullptr;
  return chosen;
#else
  return false;
#endif
}

}  // namespace bonebake
