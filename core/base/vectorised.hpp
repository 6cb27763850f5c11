#pragma once

#include "base/job.hpp"

// A hot loop is compiled twice where the compiler can do that, and the processor's abilities choose between the two.
// Neither fuses or reorders sums, so they give the same bits. MinGW misaligns the stack for AVX, and MSVC cannot
// compile one function for another processor, so those get the plain loop alone.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define BONEBAKE_AVX2
#endif

namespace bonebake {

// False also where the environment has BONEBAKE_PLAIN_LOOPS, for comparing the two.
bool uses_avx2();

#ifdef BONEBAKE_AVX2
template <typename Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Work& work) {
  work();
}
#endif

// Only what is inline in `work` gets the wider instructions.
template <typename Work>
void vectorised(const Work& work) {
#ifdef BONEBAKE_AVX2
  if (uses_avx2()) {
    with_avx2(work);
    return;
  }
#endif
  work();
}

template <typename Work>
void parallel_vectorised(const Job& job, size_t count, size_t grain, const Work& work) {
  parallel_for(job, count, grain, [&](size_t begin, size_t end) { vectorised([&] { work(begin, end); }); });
}

}  // namespace bonebake
