// Values that many tasks need, made once by the first that asks.
#ifndef MSGRANGER_CORE_SHARED_H_
#define MSGRANGER_CORE_SHARED_H_

#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>

#include "core/types.h"

namespace msgranger {

// Keeps the values of the last `capacity` keys. A value must depend on its key alone, so that the
// order in which threads ask cannot change a result.
template <typename Value>
class Shared {
 public:
  explicit Shared(std::size_t capacity) : capacity_(capacity) {}

  template <typename Make>
  std::shared_ptr<const Value> get(Index key, Make make) const {
    const std::shared_ptr<Entry> entry = find(key);
    const std::lock_guard<std::mutex> lock(entry->making);
    if (!entry->value) entry->value = std::make_shared<const Value>(make());
    return entry->value;
  }

 private:
  struct Entry {
    Index key = 0;
    std::mutex making;
    std::shared_ptr<const Value> value;
  };

  std::shared_ptr<Entry> find(Index key) const {
    const std::lock_guard<std::mutex> lock(finding_);
    const auto known = std::find_if(entries_.begin(), entries_.end(),
                                    [key](const auto& entry) { return entry->key == key; });
    if (known != entries_.end()) return *known;
    if (entries_.size() >= capacity_) entries_.pop_front();
    entries_.push_back(std::make_shared<Entry>());
    entries_.back()->key = key;
    return entries_.back();
  }

  std::size_t capacity_;
  mutable std::mutex finding_;
  mutable std::deque<std::shared_ptr<Entry>> entries_;
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_SHARED_H_
