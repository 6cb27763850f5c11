#include "base/sparse_blend.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/vectorised.hpp"

// With A = gram / scale + 1 in every entry, the best weights are proportional to the u >= 0 that maximises
// 2 sum(u) - u' A u. That is non-negative least squares without the constraint on the sum, and the added 1 keeps A
// regular where a blend hits the target exactly. At the optimum of a support, sum(u) = 1 / (1 + cost / scale).
namespace bonebake {
namespace {

constexpr double least_pivot = 1e-12;  // of its diagonal entry; below it a candidate is a blend of the others
constexpr double least_gain = 1e-14;   // above the rounding of a score, so that the search ends

using Vector = std::array<double, max_blended>;

struct Support {
  size_t size = 0;
  std::array<uint8_t, max_blended> members{};
  Vector u{};
  double score = 0;  // sum(u)

  bool has(size_t candidate) const {
    return std::find(members.data(), members.data() + size, candidate) != members.data() + size;
  }
  void add(size_t candidate, double value) {
    members[size] = static_cast<uint8_t>(candidate);
    u[size++] = value;
  }
  void remove(size_t place) {
    --size;
    members[place] = members[size];
    u[place] = u[size];
  }
};

// A = L D L' on a support, built a row at a time.
struct Factors {
  std::array<Vector, max_blended> lower;
  Vector inverse_pivot;
  Vector forward;  // solves L forward = 1

  double gain(size_t row) const { return forward[row] * forward[row] * inverse_pivot[row]; }
};

class Search {
 public:
  Search(const Gram& gram, size_t most) : gram_(gram), most_(most) {
    double largest = 0;
    for (size_t index = 0; index < most; ++index) largest = std::max(largest, gram.at[index][index]);
    if (largest > 0 && std::isfinite(1 / largest)) inverse_scale_ = 1 / largest;
  }

  // Adds or swaps one candidate at a time, among the first `among`, for as long as that helps.
  Support descend(Support best, size_t among) const {
    for (double before = -1; best.score > before;) {
      before = best.score;
      const Support from = best;
      if (from.size < most_) extend(from, among, best);
      if (best.score > before) continue;
      for (size_t place = 0; place < from.size; ++place) {
        Support base = from;
        base.remove(place);
        extend(base, among, best);
      }
    }
    return best;
  }

  // Replaces `best` where `base` with one more candidate beats it.
  void extend(const Support& base, size_t among, Support& best) const {
    Factors factors;
    double base_score = 0;
    for (size_t row = 0; row < base.size; ++row) {
      if (!factor_row(base, row, base.members[row], factors)) return;
      base_score += factors.gain(row);
    }
    for (size_t candidate = 0; candidate < among; ++candidate) {
      if (base.has(candidate) || !factor_row(base, base.size, candidate, factors)) continue;
      // The score with weights of any sign is a bound, and it rules out nearly all.
      if (base_score + factors.gain(base.size) <= best.score + least_gain) continue;
      Support trial = base;
      trial.add(candidate, 0);
      if (settle(trial) && trial.score > best.score + least_gain) best = trial;
    }
  }

 private:
  double entry(size_t a, size_t b) const { return gram_.at[a][b] * inverse_scale_ + 1; }

  bool factor_row(const Support& support, size_t row, size_t candidate, Factors& factors) const {
    Vector scaled;
    double pivot = entry(candidate, candidate);
    double forward = 1;
    for (size_t column = 0; column < row; ++column) {
      double sum = entry(candidate, support.members[column]);
      for (size_t inner = 0; inner < column; ++inner) sum -= scaled[inner] * factors.lower[column][inner];
      scaled[column] = sum;
      const double lower = factors.lower[row][column] = sum * factors.inverse_pivot[column];
      pivot -= sum * lower;
      forward -= lower * factors.forward[column];
    }
    if (!(pivot > least_pivot * entry(candidate, candidate))) return false;
    factors.inverse_pivot[row] = 1 / pivot;
    factors.forward[row] = forward;
    return true;
  }

  // Lawson and Hanson's inner loop: walks toward the support's optimum, and drops each member that reaches zero.
  bool settle(Support& support) const {
    while (support.size > 0) {
      Factors factors;
      support.score = 0;
      for (size_t row = 0; row < support.size; ++row) {
        if (!factor_row(support, row, support.members[row], factors)) return false;
        support.score += factors.gain(row);
      }
      Vector goal;
      double step = 1;
      size_t blocked = support.size;
      for (size_t row = support.size; row-- > 0;) {
        goal[row] = factors.forward[row] * factors.inverse_pivot[row];
        for (size_t later = row + 1; later < support.size; ++later)
          goal[row] -= factors.lower[later][row] * goal[later];
        if (goal[row] > 0) continue;
        const double room = support.u[row] > 0 ? support.u[row] / (support.u[row] - goal[row]) : 0;
        if (room > step) continue;
        step = room;
        blocked = row;
      }
      for (size_t row = 0; row < support.size; ++row) support.u[row] = std::lerp(support.u[row], goal[row], step);
      if (blocked == support.size) return true;
      support.remove(blocked);
    }
    return false;
  }

  const Gram& gram_;
  size_t most_;
  double inverse_scale_ = 1;
};

// Separate sums let the compiler use vector instructions without reordering any addition.
double dot(const double* a, const double* b, size_t count) {
  std::array<double, 8> sums{};
  size_t index = 0;
  for (; index + sums.size() <= count; index += sums.size()) {
    sums = {sums[0] + a[index] * b[index],         sums[1] + a[index + 1] * b[index + 1],
            sums[2] + a[index + 2] * b[index + 2], sums[3] + a[index + 3] * b[index + 3],
            sums[4] + a[index + 4] * b[index + 4], sums[5] + a[index + 5] * b[index + 5],
            sums[6] + a[index + 6] * b[index + 6], sums[7] + a[index + 7] * b[index + 7]};
  }
  double total = 0;
  for (; index < count; ++index) total += a[index] * b[index];
  for (const double sum : sums) total += sum;
  return total;
}

}  // namespace

Gram::Gram(std::span<const double> misses, size_t candidates) : size(candidates) {
  require(size > 0 && size <= max_candidates, "A blend needs 1 to ", max_candidates, " candidates.");
  const size_t length = misses.size() / size;
  vectorised([&] {
    for (size_t a = 0; a < size; ++a) {
      for (size_t b = 0; b <= a; ++b) {
        at[a][b] = at[b][a] = dot(misses.data() + a * length, misses.data() + b * length, length);
      }
    }
  });
}

void Gram::pull_toward(std::span<const double> preferred, double strength) {
  const double squared = dot(preferred.data(), preferred.data(), size);
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b)
      at[a][b] += strength * ((a == b ? 1 : 0) + squared - (preferred[a] + preferred[b]));
  }
}

double SparseBlend::cost(const Gram& gram) const {
  double sum = 0;
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b) sum += weights[a] * weights[b] * gram.at[candidates[a]][candidates[b]];
  }
  return std::max(sum, 0.0);
}

SparseBlend best_blend(const Gram& gram, size_t most) {
  most = std::clamp<size_t>(most, 1, std::min(gram.size, max_blended));
  const Search search(gram, most);
  Support best = search.descend(search.descend({}, most), gram.size);
  if (most == 2) {
    for (size_t candidate = 1; candidate < gram.size; ++candidate) {
      Support alone;
      alone.add(candidate, 1);
      search.extend(alone, candidate, best);
    }
  } else if (best.size == most && most < gram.size) {
    // A greedy start ends in another valley often enough to be worth its time.
    const Support greedy = search.descend({}, gram.size);
    if (greedy.score > best.score + least_gain) best = greedy;
  }
  if (best.size == 0) best.add(0, 1);  // numbers that are not finite

  double total = 0;
  for (size_t place = 0; place < best.size; ++place) total += best.u[place];
  SparseBlend blend;
  for (; best.size > 0; ++blend.size) {
    const auto place = static_cast<size_t>(std::max_element(best.u.data(), best.u.data() + best.size) - best.u.data());
    blend.candidates[blend.size] = best.members[place];
    blend.weights[blend.size] = best.u[place] / total;
    best.remove(place);
  }
  return blend;
}

}  // namespace bonebake
