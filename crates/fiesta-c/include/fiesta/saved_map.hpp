// A saved map that is read as far as its questions need, for C++17. fiesta.h describes each call.
#ifndef FIESTA_SAVED_MAP_HPP
#define FIESTA_SAVED_MAP_HPP

#include "fiesta.hpp"

namespace fiesta {

class SavedMap {
 public:
  explicit SavedMap(const std::string& path, const Settings& settings = Settings()) : handle_(nullptr, fiesta_saved_map_free) {
    fiesta_saved_map* handle;
    detail::check(fiesta_saved_map_open(path.c_str(), settings.get(), &handle));
    handle_.reset(handle);
  }

  // A damaged part of the file reads as occupied.
  Field field() const {
    fiesta_field* field;
    detail::check(fiesta_saved_map_field(handle_.get(), &field));
    return Field(field);
  }

  // Throws if any part that a query has read so far is damaged.
  void check() const { detail::check(fiesta_saved_map_check(handle_.get())); }

 private:
  std::unique_ptr<fiesta_saved_map, void (*)(fiesta_saved_map*)> handle_;
};

}  // namespace fiesta

#endif  // FIESTA_SAVED_MAP_HPP
