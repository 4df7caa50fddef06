// The ROS 2 node on rcl: it carries serialised messages between the middleware and the library, which
// does the rest.
#include <chrono>
#include <csignal>
#include <iostream>
#include <mutex>
#include <optional>
#include <thread>

#include "network.h"
#include "services.h"
#include "shell.h"

namespace {

std::atomic<bool> stop{false};

rmw_qos_profile_t profile(size_t depth, bool is_reliable, bool is_latched) {
  rmw_qos_profile_t qos = rmw_qos_profile_default;
  qos.depth = depth;
  if (!is_reliable) qos.reliability = RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
  if (is_latched) qos.durability = RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL;
  return qos;
}

class Node {
 public:
  explicit Node(std::vector<const char*> arguments) : arguments_(std::move(arguments)) {}

  // Gives the exit status.
  int run() {
    const fiesta_host host{this, subscribers, publish, log, join, subscribe, advertise, serve};
    if (fiesta_shell2_start_ros2(&host, arguments_.data(), arguments_.size(), &shell_) != FIESTA_OK) {
      // The library reads the arguments before it calls for anything.
      const bool is_usage = !network_ && failure_.empty();
      fail(fiesta_last_error());
      return report(is_usage ? 2 : 1);
    }
    std::vector<std::thread> threads;
    for (int thread = 0; thread < thread_count; ++thread) threads.emplace_back([=] { attempt([&] { network_->spin(thread, stop); }); });
    while (!stop) {
      if (!fiesta_shell2_is_alive(shell_)) fail("a thread has failed, so the node stops");
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    for (std::thread& thread : threads) thread.join();
    if (fiesta_shell2_stop(shell_) != FIESTA_OK) fail(fiesta_last_error());
    return failure_.empty() ? 0 : report(1);
  }

 private:
  static Node& of(void* context) { return *static_cast<Node*>(context); }

  // Keeps the first cause.
  void fail(const char* cause) {
    const std::lock_guard<std::mutex> lock(failing_);
    if (failure_.empty()) failure_ = cause;
    stop = true;
  }

  int report(int status) const {
    std::cerr << "error: " << failure_ << "\n";
    return status;
  }

  // An exception must not pass through the library.
  template <class Work>
  void attempt(Work work) {
    try {
      work();
    } catch (const std::exception& error) {
      fail(error.what());
    }
  }

  static bool join(void* context, const char* name, const char* space) {
    Node& node = of(context);
    node.attempt([&] { node.network_.emplace(node.arguments_, name, space); });
    return node.network_.has_value();
  }

  static void subscribe(void* context, const char* topic, const char* type, size_t depth, bool is_reliable, bool is_latched) {
    Node& node = of(context);
    const auto take = [&node, number = node.subscriptions_++](const uint8_t* bytes, size_t size, uint64_t lost) {
      fiesta_shell2_take(node.shell_, number, bytes, size, lost);
    };
    node.attempt([&] { node.network_->subscribe(topic, type, profile(depth, is_reliable, is_latched), take); });
  }

  static void advertise(void* context, const char* topic, const char* type, size_t depth, bool is_reliable, bool is_latched) {
    of(context).attempt([&] { of(context).network_->advertise(topic, type, profile(depth, is_reliable, is_latched)); });
  }

  static void serve(void* context, const char* service, const char* name) {
    of(context).attempt([&] { add_service(*of(context).network_, service, name, of(context).shell_); });
  }

  static size_t subscribers(void* context, size_t output) { return of(context).network_->subscribers(output); }

  static void publish(void* context, size_t output, const uint8_t* bytes, size_t size) {
    of(context).attempt([&] { of(context).network_->publish(output, bytes, size); });
  }

  static void log(void* context, bool is_warning, const char* line) { of(context).network_->log(is_warning, line); }

  const std::vector<const char*> arguments_;
  std::optional<Network> network_;
  fiesta_shell* shell_ = nullptr;
  size_t subscriptions_ = 0;
  std::mutex failing_;
  std::string failure_;
};

}  // namespace

int main(int count, char** arguments) {
  const std::string first = count > 1 ? arguments[1] : "";
  if (first == "-h" || first == "--help") return !(std::cout << fiesta_shell2_help() << std::endl);
  if (first == "-V" || first == "--version") return !(std::cout << "fiesta-rcl " << fiesta_version() << std::endl);
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { stop = true; });
  return Node({arguments + 1, arguments + count}).run();
}
