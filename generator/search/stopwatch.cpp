#include "generator/search/stopwatch.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "generator/search/call_loop.hpp"
#include "generator/search/quantile.hpp"
#include "generator/search/random.hpp"
#include "generator/x86/code_memory.hpp"

namespace fieldforge::search {
namespace {

constexpr std::size_t kPage = 4096, kCacheLine = 64;
// Some time-stamp counters advance only every 10 ns, which this makes a quarter of a percent.
constexpr double kRaceBatchCycles = 16000;
constexpr double kQuietEnd = 0.05;

struct alignas(kPage) Page {
  std::array<std::uint8_t, kPage> bytes;
};

std::size_t array_bytes(const spec::Argument& argument) {
  std::size_t bytes = 0;
  for (const auto* layout : {&argument.input, &argument.output}) {
    if (*layout) bytes = std::max(bytes, (*layout)->size() * (*layout)->limb_bytes);
  }
  return (bytes + kCacheLine - 1) / kCacheLine * kCacheLine;
}

std::vector<Page> pages_for(const spec::Contract& contract) {
  std::size_t bytes = 0;
  for (const spec::Argument& argument : contract.arguments) bytes += array_bytes(argument);
  return std::vector<Page>(bytes / kPage + 1);
}

// Half of each limb's bound keeps the whole value within its bound too.
void fill(std::uint8_t* array, const spec::Layout& layout, Random& random) {
  for (std::size_t i = 0; i < layout.size(); ++i) {
    const std::uint64_t limb = random.next() % (layout.limb_max[i] / 2 + 1);
    std::memcpy(array + i * layout.limb_bytes, &limb, layout.limb_bytes);
  }
}

std::vector<std::uint64_t> separate_arguments(const spec::Contract& contract,
                                              std::vector<Page>& pages) {
  Random random(1);
  auto* next = reinterpret_cast<std::uint8_t*>(pages.data());
  std::vector<std::uint64_t> arguments;
  for (const spec::Argument& argument : contract.arguments) {
    if (argument.input) fill(next, *argument.input, random);
    const bool is_scalar = argument.passing == spec::Passing::Scalar;
    arguments.push_back(is_scalar ? *next : reinterpret_cast<std::uintptr_t>(next));
    next += array_bytes(argument);
  }
  return arguments;
}

// Each output overwrites the first input that it may coincide with.
std::vector<std::uint64_t> chained_arguments(const spec::Contract& contract,
                                             std::vector<std::uint64_t> arguments) {
  std::vector<bool> paired(arguments.size());
  for (auto [output, input] : contract.may_coincide) {
    if (contract.arguments[output].input) std::swap(output, input);
    const bool feeds = !contract.arguments[output].input && !contract.arguments[input].output;
    if (!feeds || paired[output] || paired[input]) continue;
    paired[output] = paired[input] = true;
    arguments[output] = arguments[input];
  }
  return arguments;
}

std::uint64_t run(const x86::CodeMemory& loop, const void* function, std::size_t calls) {
  return reinterpret_cast<CallLoop>(loop.executable())(function, calls);
}

}  // namespace

struct Stopwatch::Harness {
  explicit Harness(const spec::Contract& contract)
      : pages(pages_for(contract)),
        arguments(separate_arguments(contract, pages)),
        independent(assemble_call_loop(arguments)),
        chained(assemble_call_loop(chained_arguments(contract, arguments))),
        reference_loop(assemble_call_loop({})),
        reference(assemble_reference()) {
    // What the clock itself and a loop's first and last call cost, found by doubling a batch.
    constexpr std::size_t kCalls = 4;
    std::array<double, 33> once{}, twice{};
    for (std::size_t i = 0; i < once.size(); ++i) {
      once[i] = static_cast<double>(run(reference_loop, reference.executable(), kCalls));
      twice[i] = static_cast<double>(run(reference_loop, reference.executable(), 2 * kCalls));
    }
    overhead = std::clamp(2 * quantile(once, 0.25) - quantile(twice, 0.25), 0.0, once[0] / 2);
  }

  [[nodiscard]] double net_ticks(const x86::CodeMemory& loop, const void* function,
                                 std::size_t calls) const {
    return std::max(1.0, static_cast<double>(run(loop, function, calls)) - overhead);
  }

  std::vector<Page> pages;
  std::vector<std::uint64_t> arguments;
  x86::CodeMemory independent, chained, reference_loop, reference;
  double overhead = 0;
};

Stopwatch::Stopwatch(const spec::Contract& contract)
    : harness_(std::make_unique<Harness>(contract)) {}

Stopwatch::~Stopwatch() = default;

std::uint64_t Stopwatch::ticks(const void* function, Shape shape, std::size_t calls) {
  const auto& loop = shape == Shape::Chained ? harness_->chained : harness_->independent;
  return static_cast<std::uint64_t>(harness_->net_ticks(loop, function, calls));
}

double Stopwatch::cycles_per_tick() {
  constexpr std::size_t kCalls = 32;
  const Harness& harness = *harness_;
  const auto time = [&] {
    return harness.net_ticks(harness.reference_loop, harness.reference.executable(), kCalls);
  };
  return kCalls * kReferenceCycles / std::min(time(), time());
}

std::size_t Stopwatch::calls_in(double cycles, const void* function) {
  constexpr std::size_t kCalls = 16, kFewestCalls = 4;
  std::uint64_t least = UINT64_MAX;
  for (int i = 0; i < 8; ++i) least = std::min(least, ticks(function, Shape::Independent, kCalls));
  const double cycles_a_call = static_cast<double>(least) * cycles_per_tick() / kCalls;
  return std::max(kFewestCalls, static_cast<std::size_t>(cycles / std::max(cycles_a_call, 4.0)));
}

std::vector<RaceResult> Stopwatch::race(const std::vector<const void*>& functions,
                                        std::size_t rounds) {
  if (functions.empty()) return {};
  const std::size_t calls = calls_in(kRaceBatchCycles, functions.front());
  std::vector<std::vector<double>> independent(functions.size()), chained(functions.size());
  std::vector<double> rates;
  for (std::size_t round = 0; round < std::max<std::size_t>(rounds, 1); ++round) {
    rates.push_back(cycles_per_tick());
    for (std::size_t turn = 0; turn < functions.size(); ++turn) {
      const std::size_t i = (round + turn) % functions.size();
      for (const Shape shape : {Shape::Independent, Shape::Chained}) {
        ticks(functions[i], shape, calls / 8 + 1);  // warms the caches and the predictors
        (shape == Shape::Chained ? chained : independent)[i].push_back(
            static_cast<double>(ticks(functions[i], shape, calls)));
      }
    }
  }
  const double scale = quantile(rates, 1 - kQuietEnd) / static_cast<double>(calls);
  const auto spread = [](std::vector<double>& samples) {
    return (quantile(samples, 0.75) - quantile(samples, 0.25)) / quantile(samples, 0.5);
  };
  std::vector<RaceResult> results;
  for (std::size_t i = 0; i < functions.size(); ++i) {
    results.push_back(
        {{quantile(independent[i], kQuietEnd) * scale, quantile(chained[i], kQuietEnd) * scale},
         {spread(independent[i]), spread(chained[i])}});
  }
  return results;
}

}  // namespace fieldforge::search
