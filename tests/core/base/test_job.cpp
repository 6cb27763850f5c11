#include <vector>

#include "base/job.hpp"
#include "catch.hpp"

namespace bonebake {

TEST_CASE("Parallel work covers each item once and passes an exception on") {
  for (const unsigned threads : {1, 4}) {
    std::vector<int> visits(103);
    parallel_for(Job{threads}, visits.size(), 10, [&](size_t begin, size_t end) {
      for (size_t item = begin; item < end; ++item) ++visits.at(item);
    });
    CHECK(visits == std::vector(103, 1));
    const auto work = [](size_t begin, size_t) { require(begin != 50, "Item ", begin); };
    CHECK(refusal([&] { parallel_for(Job{threads}, 103, 10, work); }) == "Item 50");
  }
}

TEST_CASE("Cancelling stops work at the next range") {
  Job job{1};
  size_t done = 0;
  const auto work = [&](size_t, size_t) { job.cancelled = ++done == 3; };
  CHECK_THROWS_AS(parallel_for(job, 100, 1, work), Cancelled);
  CHECK(done == 3);
}

}  // namespace bonebake
