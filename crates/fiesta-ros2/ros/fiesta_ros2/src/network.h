// A node on rcl, whose topics carry serialised messages. It uses only calls that Humble has too.
#pragma once

#include <rcl/error_handling.h>
#include <rcl/rcl.h>

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <rosidl_typesupport_cpp/service_type_support.hpp>
#include <string>
#include <vector>

// Throws what rcl has said, unless it is well.
void check(rcl_ret_t outcome, const std::string& what);

class Network {
 public:
  using Take = std::function<void(const uint8_t* bytes, size_t size, uint64_t lost)>;

  // Of the arguments it takes those about the log and security. The names have been resolved.
  Network(const std::vector<const char*>& arguments, const char* name, const char* space);
  ~Network();
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  // Where a type's package is not installed, these warn, and the topic stays silent.
  void subscribe(const char* topic, const char* type, const rmw_qos_profile_t& qos, Take take);
  void advertise(const char* topic, const char* type, const rmw_qos_profile_t& qos);

  template <class Service, class Answer>
  void serve(const char* name, int thread, Answer answer) {
    rcl_service_t* service = add_service(name, rosidl_typesupport_cpp::get_service_type_support_handle<Service>());
    services_.back().thread = thread;
    services_.back().answer = [service, answer] {
      rmw_request_id_t id;
      typename Service::Request request;
      typename Service::Response response;
      if (rcl_take_request(service, &id, &request) != RCL_RET_OK) return rcl_reset_error();
      answer(request, response);
      // The client may have gone.
      if (rcl_send_response(service, &id, &response) != RCL_RET_OK) rcl_reset_error();
    };
  }

  // Any thread may call these, once all is set up. Outputs count in the order of `advertise`.
  size_t subscribers(size_t output) const;
  void publish(size_t output, const uint8_t* bytes, size_t size) const;
  void log(bool is_warning, const char* line) const;

  // Works on one thread's share until `stop` is set. Thread 0 has the subscriptions.
  void spin(int thread, const std::atomic<bool>& stop);

 private:
  struct Subscription {
    rcl_subscription_t handle;
    Take take;
    // The number of each publisher's last message.
    std::map<std::string, uint64_t> numbers;
  };
  struct Service {
    rcl_service_t handle;
    int thread;
    std::function<void()> answer;
  };

  const rosidl_message_type_support_t* find_type(const std::string& type, const char* topic) const;
  rcl_service_t* add_service(const char* name, const rosidl_service_type_support_t* type);
  static void receive(Subscription& from, rcl_serialized_message_t& message);

  rcl_context_t context_ = rcl_get_zero_initialized_context();
  rcl_node_t node_ = rcl_get_zero_initialized_node();
  std::deque<Subscription> subscriptions_;
  std::deque<rcl_publisher_t> publishers_;
  std::deque<Service> services_;
};
