// The ROS 1 node: it carries serialised messages between roscpp and the library, which does the rest.
#include <fiesta_ros/Query.h>
#include <fiesta_ros/Save.h>
#include <ros/ros.h>
#include <std_srvs/Trigger.h>
#include <topic_tools/shape_shifter.h>

#include <algorithm>
#include <csignal>
#include <iostream>
#include <limits>
#include <sstream>

#include "messages.h"
#include "shell.h"

namespace {

using topic_tools::ShapeShifter;

// Names and items in turn. An item of a list has its own pair.
void flatten(const std::string& name, XmlRpc::XmlRpcValue& value, std::vector<std::string>& pairs) {
  using Value = XmlRpc::XmlRpcValue;
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(std::numeric_limits<double>::max_digits10);
  if (value.getType() == Value::TypeStruct) {
    for (auto& member : value) flatten(name.empty() ? member.first : name + "/" + member.first, member.second, pairs);
    return;
  } else if (value.getType() == Value::TypeArray) {
    for (int at = 0; at < value.size(); ++at) flatten(name, value[at], pairs);
    if (value.size() > 0) return;
  } else if (value.getType() == Value::TypeBoolean) {
    text << std::boolalpha << static_cast<bool>(value);
  } else if (value.getType() == Value::TypeDouble) {
    text << static_cast<double>(value);
  } else {
    text << value;
  }
  pairs.insert(pairs.end(), {name, text.str()});
}

class Node {
 public:
  bool start() {
    std::vector<std::string> pairs;
    XmlRpc::XmlRpcValue given;
    if (ros::param::get(ros::this_node::getName(), given)) flatten("", given, pairs);
    std::vector<const char*> texts;
    for (const std::string& text : pairs) texts.push_back(text.c_str());
    const fiesta_host host{this, subscribers, publish, log, resolve, subscribe, advertise, now};
    if (fiesta_shell2_start_ros1(&host, ros::this_node::getName().c_str(), texts.data(), texts.size() / 2, &shell_) != FIESTA_OK) return false;
    services_ = {own_.advertiseService("query", &Node::query, this), own_.advertiseService("save", &Node::save, this),
                 own_.advertiseService("reset", &Node::reset, this)};
    return true;
  }

  bool run() {
    // A save must not hold up the messages.
    ros::AsyncSpinner spinner(3);
    spinner.start();
    while (ros::ok() && fiesta_shell2_is_alive(shell_)) ros::WallDuration(0.05).sleep();
    spinner.stop();
    return fiesta_shell2_stop(shell_) == FIESTA_OK && !ros::ok();
  }

 private:
  static Node& of(void* context) { return *static_cast<Node*>(context); }

  static const char* resolve(void* context, const char* topic, bool remaps) {
    std::string fault;
    if (!ros::names::validate(topic, fault)) return nullptr;
    return (of(context).resolved_ = ros::names::resolve(topic, remaps)).c_str();
  }

  static void subscribe(void* context, const char* name) {
    Node& node = of(context);
    const std::string topic = name;
    const boost::function<void(const ShapeShifter::ConstPtr&)> take = [&node, topic](const ShapeShifter::ConstPtr& message) {
      std::vector<std::uint8_t> bytes(message->size());
      ros::serialization::OStream stream(bytes.data(), message->size());
      message->write(stream);
      fiesta_shell2_push(node.shell_, topic.c_str(), message->getDataType().c_str(), bytes.data(), bytes.size());
    };
    node.inputs_.push_back(node.root_.subscribe<ShapeShifter>(topic, 1000, take, nullptr, ros::TransportHints().tcpNoDelay()));
  }

  static void advertise(void* context, const char* topic, const char* name, bool is_latched) {
    const MessageType type = message_type(name);
    ros::AdvertiseOptions options(topic, is_latched ? 1 : 100, type.checksum, type.name, type.definition);
    options.latch = is_latched;
    of(context).outputs_.emplace_back(of(context).root_.advertise(options), type);
  }

  static std::size_t subscribers(void* context, std::size_t output) { return of(context).outputs_[output].first.getNumSubscribers(); }

  static void publish(void* context, std::size_t output, const std::uint8_t* bytes, std::size_t size) {
    const auto& outlet = of(context).outputs_[output];
    ShapeShifter message;
    message.morph(outlet.second.checksum, outlet.second.name, "", "");
    ros::serialization::IStream stream(const_cast<std::uint8_t*>(bytes), static_cast<std::uint32_t>(size));
    message.read(stream);
    if (ros::ok() && outlet.first) outlet.first.publish(message);
  }

  static double now() { return ros::Time::now().toSec(); }

  static void log(void*, bool is_warning, const char* line) {
    if (is_warning) {
      ROS_WARN("%s", line);
    } else {
      ROS_INFO("%s", line);
    }
  }

  bool query(fiesta_ros::Query::Request& request, fiesta_ros::Query::Response& response) {
    const auto stamp = [](void* context, const char* frame, double seconds) {
      auto& header = *static_cast<std_msgs::Header*>(context);
      header.frame_id = frame;
      header.stamp.fromSec(std::min(std::max(seconds, 0.0), 4e9));
    };
    std::vector<double> points;
    for (const auto& point : request.points) points.insert(points.end(), {point.x, point.y, point.z});
    std::vector<fiesta_sample> samples(request.points.size());
    fiesta_field* field = nullptr;
    response.success = fiesta_shell2_field(shell_, &field, stamp, &response.header) == FIESTA_OK &&
                       fiesta_field_sample(field, points.data(), samples.size(), samples.data()) == FIESTA_OK;
    fiesta_field_free(field);
    if (!response.success) response.message = fiesta_last_error(), samples.clear();
    for (const fiesta_sample& sample : samples) {
      geometry_msgs::Vector3 gradient;
      gradient.x = sample.gradient[0], gradient.y = sample.gradient[1], gradient.z = sample.gradient[2];
      response.distances.push_back(sample.distance);
      response.gradients.push_back(gradient);
      response.states.push_back(sample.state);
    }
    return true;
  }

  template <class Response>
  bool command(const char* name, Response& response) {
    const auto keep = [](void* context, const char* text, double) { *static_cast<std::string*>(context) = text; };
    response.success = fiesta_shell2_command(shell_, name, keep, &response.message) == FIESTA_OK;
    if (!response.success) response.message = fiesta_last_error();
    return true;
  }

  bool save(fiesta_ros::Save::Request& request, fiesta_ros::Save::Response& response) {
    // A zero would cut the name short. With a slash it is refused.
    std::replace(request.name.begin(), request.name.end(), '\0', '/');
    return command(request.name.c_str(), response);
  }

  bool reset(std_srvs::Trigger::Request&, std_srvs::Trigger::Response& response) { return command(nullptr, response); }

  ros::NodeHandle root_, own_{"~"};
  fiesta_shell* shell_ = nullptr;
  std::string resolved_;
  std::vector<ros::Subscriber> inputs_;
  std::vector<std::pair<ros::Publisher, MessageType>> outputs_;
  std::vector<ros::ServiceServer> services_;
};

}  // namespace

int main(int count, char** arguments) {
  ros::init(count, arguments, "fiesta");
  std::signal(SIGTERM, [](int) { ros::requestShutdown(); });
  Node node;
  const int status = !node.start() ? 2 : !node.run();
  // ROS's log may have closed by now.
  if (status != 0) std::cerr << "error: " << (*fiesta_last_error() ? fiesta_last_error() : "a thread has failed") << "\n";
  return status;
}
