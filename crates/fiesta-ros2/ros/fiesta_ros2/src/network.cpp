#include "network.h"

#include <dlfcn.h>
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcutils/logging.h>

#include <mutex>
#include <set>
#include <stdexcept>

// Humble makes the publisher of /rosout together with the node. It lacks this header.
#if __has_include(<rcl/node_type_cache.h>)
constexpr bool starts_own_rosout = true;
#else
constexpr bool starts_own_rosout = false;
#endif

namespace {

constexpr size_t most_publishers = 1024;

void pass_over(rcl_ret_t outcome) {
  if (outcome != RCL_RET_OK) rcl_reset_error();
}

// The library has read the parameters and the remappings, and takes more forms of them than rcl.
std::vector<const char*> for_rcl(const std::vector<const char*>& arguments) {
  const std::set<std::string> read{"-p", "--param", "-r", "--remap", "--params-file"};
  std::vector<const char*> kept{"fiesta-rcl"};
  for (size_t at = 0; at < arguments.size(); ++at) {
    if (read.count(arguments[at])) {
      ++at;
    } else {
      kept.push_back(arguments[at]);
    }
  }
  return kept;
}

}  // namespace

void check(rcl_ret_t outcome, const std::string& what) {
  if (outcome == RCL_RET_OK) return;
  const std::string cause = rcl_get_error_string().str;
  rcl_reset_error();
  throw std::runtime_error(what + ": " + cause);
}

Network::Network(const std::vector<const char*>& arguments, const char* name, const char* space) {
  const rcl_allocator_t allocator = rcl_get_default_allocator();
  const std::vector<const char*> kept = for_rcl(arguments);
  rcl_init_options_t start = rcl_get_zero_initialized_init_options();
  check(rcl_init_options_init(&start, allocator), "cannot start ROS 2");
  check(rcl_init(static_cast<int>(kept.size()), kept.data(), &start, &context_), "cannot start ROS 2");
  pass_over(rcl_init_options_fini(&start));
  check(rcl_logging_configure(&context_.global_arguments, &allocator), "cannot open the log");
  const rcl_node_options_t options = rcl_node_get_default_options();
  check(rcl_node_init(&node_, name, space, &context_, &options), "cannot join the ROS 2 network");
  if (starts_own_rosout && rcl_logging_rosout_enabled()) check(rcl_logging_rosout_init_publisher_for_node(&node_), "/rosout");
}

Network::~Network() {
  for (Subscription& one : subscriptions_) pass_over(rcl_subscription_fini(&one.handle, &node_));
  for (rcl_publisher_t& one : publishers_) pass_over(rcl_publisher_fini(&one, &node_));
  for (Service& one : services_) pass_over(rcl_service_fini(&one.handle, &node_));
  if (starts_own_rosout && rcl_logging_rosout_enabled()) pass_over(rcl_logging_rosout_fini_publisher_for_node(&node_));
  pass_over(rcl_node_fini(&node_));
  pass_over(rcl_shutdown(&context_));
  pass_over(rcl_logging_fini());
  pass_over(rcl_context_fini(&context_));
}

// Types are found as the node starts, so that it builds without the packages of every sensor.
const rosidl_message_type_support_t* Network::find_type(const std::string& type, const char* topic) const {
  const std::string package = type.substr(0, type.find('/')), message = type.substr(type.find('/') + 1);
  void* library = dlopen(("lib" + package + "__rosidl_typesupport_cpp.so").c_str(), RTLD_LAZY);
  const std::string symbol = "rosidl_typesupport_cpp__get_message_type_support_handle__" + package + "__msg__" + message;
  void* found = library ? dlsym(library, symbol.c_str()) : nullptr;
  if (found) return reinterpret_cast<const rosidl_message_type_support_t* (*)()>(found)();
  log(true, (std::string(topic) + " is left out, because the package " + package + " is not installed or not sourced").c_str());
  return nullptr;
}

void Network::subscribe(const char* topic, const char* type, const rmw_qos_profile_t& qos, Take take) {
  const rosidl_message_type_support_t* support = find_type(type, topic);
  if (!support) return;
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos = qos;
  subscriptions_.push_back({rcl_get_zero_initialized_subscription(), std::move(take), {}});
  check(rcl_subscription_init(&subscriptions_.back().handle, &node_, support, topic, &options), topic);
}

void Network::advertise(const char* topic, const char* type, const rmw_qos_profile_t& qos) {
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos = qos;
  publishers_.push_back(rcl_get_zero_initialized_publisher());
  if (const auto* support = find_type(type, topic)) check(rcl_publisher_init(&publishers_.back(), &node_, support, topic, &options), topic);
}

rcl_service_t* Network::add_service(const char* name, const rosidl_service_type_support_t* type) {
  const rcl_service_options_t options = rcl_service_get_default_options();
  services_.push_back({rcl_get_zero_initialized_service(), 0, {}});
  check(rcl_service_init(&services_.back().handle, &node_, type, name, &options), name);
  return &services_.back().handle;
}

size_t Network::subscribers(size_t output) const {
  size_t count = 0;
  if (output < publishers_.size() && publishers_[output].impl) pass_over(rcl_publisher_get_subscription_count(&publishers_[output], &count));
  return count;
}

void Network::publish(size_t output, const uint8_t* bytes, size_t size) const {
  if (output >= publishers_.size() || !publishers_[output].impl) return;
  // The header of little-endian CDR.
  std::vector<uint8_t> whole{0, 1, 0, 0};
  whole.insert(whole.end(), bytes, bytes + size);
  const rcl_serialized_message_t message{whole.data(), whole.size(), whole.size(), rcl_get_default_allocator()};
  pass_over(rcl_publish_serialized_message(&publishers_[output], &message, nullptr));
}

void Network::log(bool is_warning, const char* line) const {
  static std::mutex one_at_a_time;
  const std::lock_guard<std::mutex> lock(one_at_a_time);
  static const rcutils_log_location_t here{"log", "network.cpp", __LINE__};
  rcutils_log(&here, is_warning ? RCUTILS_LOG_SEVERITY_WARN : RCUTILS_LOG_SEVERITY_INFO, rcl_node_get_logger_name(&node_), "%s", line);
}

void Network::receive(Subscription& from, rcl_serialized_message_t& message) {
  rmw_message_info_t about = rmw_get_zero_initialized_message_info();
  if (rcl_take_serialized_message(&from.handle, &message, &about, nullptr) != RCL_RET_OK) return rcl_reset_error();
  if (from.numbers.size() > most_publishers) from.numbers.clear();
  uint64_t& last = from.numbers[std::string(std::begin(about.publisher_gid.data), std::end(about.publisher_gid.data))];
  const uint64_t number = about.publication_sequence_number;
  const bool has_gap = last != 0 && number > last && number != RMW_MESSAGE_INFO_SEQUENCE_NUMBER_UNSUPPORTED;
  from.take(message.buffer, message.buffer_length, has_gap ? number - last - 1 : 0);
  last = number;
}

void Network::spin(int thread, const std::atomic<bool>& stop) {
  const rcl_allocator_t allocator = rcl_get_default_allocator();
  const size_t topics = thread == 0 ? subscriptions_.size() : 0;
  std::vector<Service*> own;
  for (Service& one : services_)
    if (one.thread == thread) own.push_back(&one);
  rcl_wait_set_t waiting = rcl_get_zero_initialized_wait_set();
  rcl_serialized_message_t message = rmw_get_zero_initialized_serialized_message();
  check(rcl_wait_set_init(&waiting, topics, 0, 0, 0, own.size(), 0, &context_, allocator), "cannot wait");
  check(rmw_serialized_message_init(&message, 0, &allocator), "cannot take messages");
  while (!stop) {
    check(rcl_wait_set_clear(&waiting), "cannot wait");
    for (size_t at = 0; at < topics; ++at) check(rcl_wait_set_add_subscription(&waiting, &subscriptions_[at].handle, nullptr), "cannot wait");
    for (Service* one : own) check(rcl_wait_set_add_service(&waiting, &one->handle, nullptr), "cannot wait");
    const rcl_ret_t outcome = rcl_wait(&waiting, RCL_MS_TO_NS(100));
    if (outcome == RCL_RET_TIMEOUT) continue;
    check(outcome, "cannot wait");
    for (size_t at = 0; at < topics; ++at)
      if (waiting.subscriptions[at]) receive(subscriptions_[at], message);
    for (size_t at = 0; at < own.size(); ++at)
      if (waiting.services[at]) own[at]->answer();
  }
  pass_over(rmw_serialized_message_fini(&message));
  pass_over(rcl_wait_set_fini(&waiting));
}
