#include "base/job.hpp"

#include <algorithm>
#include <future>
#include <thread>
#include <vector>

#include "base/error.hpp"

namespace bonebake {

size_t Job::thread_count() const {
  // Asking reads a file on Linux, which takes longer than many a loop.
  static const unsigned cores = std::max(1U, std::thread::hardware_concurrency());
  return threads != 0 ? threads : cores;
}

void parallel_for(const Job& job, size_t count, size_t grain, const std::function<void(size_t, size_t)>& work) {
  std::atomic<size_t> next = 0;
  const auto drain = [&] {
    try {
      for (size_t begin = next.fetch_add(grain); begin < count; begin = next.fetch_add(grain)) {
        if (job.cancelled) throw Cancelled();
        work(begin, std::min(count, begin + grain));
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  const size_t threads = std::min(job.thread_count(), (count + grain - 1) / grain);
  std::vector<std::future<void>> helpers;
  for (size_t i = 1; i < threads; ++i) helpers.push_back(std::async(std::launch::async, drain));
  drain();
  for (auto& helper : helpers) helper.get();
}

}  // namespace bonebake
