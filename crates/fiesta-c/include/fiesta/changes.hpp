// The map in another process, for C++17: a sender, and the copy that follows its messages.
// fiesta.h describes each call.
#ifndef FIESTA_CHANGES_HPP
#define FIESTA_CHANGES_HPP

#include "fiesta.hpp"

namespace fiesta {

using Bytes = std::vector<std::uint8_t>;

class ChangeSender {
 public:
  explicit ChangeSender(const std::string& name, const std::string& frame = "") : handle_(nullptr, fiesta_sender_free) {
    fiesta_sender* handle;
    detail::check(fiesta_sender_new(name.c_str(), frame.c_str(), &handle));
    handle_.reset(handle);
  }

  void set_sensor_timeout(double seconds) { detail::check(fiesta_sender_set_sensor_timeout(handle_.get(), seconds)); }

  // Send one at least every second, changed or not.
  Bytes encode(const Field& field, double time) { return message(fiesta_sender_encode, field.get(), time, false); }
  // The message that ends the stream.
  Bytes finish(const Field& field, double time) { return message(fiesta_sender_encode, field.get(), time, true); }
  Bytes answer(const Bytes& request) { return message(fiesta_sender_answer, request.data(), request.size()); }
  Bytes whole() { return answer({}); }

 private:
  template <class Call, class... Arguments>
  Bytes message(Call call, Arguments... arguments) {
    fiesta_bytes lent;
    detail::check(call(handle_.get(), arguments..., &lent));
    return Bytes(lent.data, lent.data + lent.size);
  }

  std::unique_ptr<fiesta_sender, void (*)(fiesta_sender*)> handle_;
};

class MapCopy {
 public:
  explicit MapCopy(const Settings& settings = Settings()) : handle_(nullptr, fiesta_copy_free) {
    fiesta_copy* handle;
    detail::check(fiesta_copy_new(settings.get(), &handle));
    handle_.reset(handle);
  }
  fiesta_copy* get() const noexcept { return handle_.get(); }

  void set_patience(double seconds) { detail::check(fiesta_copy_set_patience(get(), seconds)); }
  void receive(const Bytes& messages) { detail::check(fiesta_copy_receive(get(), messages.data(), messages.size())); }
  void read(const std::string& path) { detail::check(fiesta_copy_read(get(), path.c_str())); }
  void forget(const std::string& sender) { detail::check(fiesta_copy_forget(get(), sender.c_str())); }
  bool is_stale() const noexcept { return fiesta_copy_is_stale(get()); }

  Bytes request() {
    fiesta_bytes lent;
    detail::check(fiesta_copy_request(get(), &lent));
    return Bytes(lent.data, lent.data + lent.size);
  }

  // Nothing until some sender's whole map has come.
  std::optional<Field> update() {
    fiesta_field* field;
    detail::check(fiesta_copy_update(get(), &field));
    return field ? std::optional<Field>(Field(field)) : std::nullopt;
  }

 private:
  std::unique_ptr<fiesta_copy, void (*)(fiesta_copy*)> handle_;
};

}  // namespace fiesta

#endif  // FIESTA_CHANGES_HPP
