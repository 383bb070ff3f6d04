#include "core/parallel.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <vector>

namespace msgranger {
namespace {

using Task = std::function<void(std::size_t, const Poll&)>;
constexpr std::chrono::milliseconds kReportInterval{100};

struct Cancelled : std::exception {};

void run_here(const Runner& runner, std::size_t count, const Task& task) {
  std::size_t done = 0;
  auto due = std::chrono::steady_clock::now() + kReportInterval;
  const Poll poll = [&] {
    const auto now = std::chrono::steady_clock::now();
    if (now < due || !runner.report) return;
    due = now + kReportInterval;
    runner.report(done);
  };
  for (; done < count; ++done) {
    poll();
    task(done, poll);
  }
}

void run_on_threads(const Runner& runner, std::size_t count, const Task& task) {
  std::atomic<std::size_t> next{0};
  std::atomic<std::size_t> done{0};
  std::atomic<bool> stop{false};
  const Poll poll = [&] {
    if (stop) throw Cancelled();
  };
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < count && !stop; i = next++, ++done) task(i, poll);
    } catch (const Cancelled&) {
      return;
    } catch (...) {
      stop = true;
      throw;
    }
  };

  std::vector<std::future<void>> workers;  // each waits for its thread when destroyed
  try {
    for (std::size_t i = 0; i < std::min<std::size_t>(runner.threads, count); ++i) {
      workers.push_back(std::async(std::launch::async, work));
    }
    for (auto& worker : workers) {
      while (worker.wait_for(kReportInterval) != std::future_status::ready) {
        if (runner.report) runner.report(done);
      }
      worker.get();
    }
  } catch (...) {
    stop = true;
    throw;
  }
}

}  // namespace

void Runner::run(std::size_t count, const Task& task) const {
  if (threads > 1 && count > 1) {
    run_on_threads(*this, count, task);
  } else {
    run_here(*this, count, task);
  }
}

}  // namespace msgranger
