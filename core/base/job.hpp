#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace bonebake {

// Shared between a running bake and the thread that watches it.
struct Job {
  unsigned threads = 0;  // 0 uses every core
  std::atomic<bool> cancelled = false;
  std::atomic<double> progress = 0;  // 0 to 1

  size_t thread_count() const;
};

// Calls work(begin, end) on ranges of `grain` items that cover 0..count. The ranges do not depend on the thread count,
// so neither do results that are kept by range. Rethrows the first exception, and throws Cancelled when asked to.
void parallel_for(const Job& job, size_t count, size_t grain, const std::function<void(size_t, size_t)>& work);

}  // namespace bonebake
