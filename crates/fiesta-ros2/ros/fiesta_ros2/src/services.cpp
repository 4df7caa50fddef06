#include "services.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fiesta_msgs/srv/query.hpp>
#include <fiesta_msgs/srv/save.hpp>
#include <rcl_interfaces/msg/parameter_type.hpp>
#include <rcl_interfaces/srv/describe_parameters.hpp>
#include <rcl_interfaces/srv/get_parameter_types.hpp>
#include <rcl_interfaces/srv/get_parameters.hpp>
#include <rcl_interfaces/srv/list_parameters.hpp>
#include <rcl_interfaces/srv/set_parameters.hpp>
#include <rcl_interfaces/srv/set_parameters_atomically.hpp>
#include <std_srvs/srv/trigger.hpp>

namespace {

using namespace rcl_interfaces::msg;
using namespace rcl_interfaces::srv;
using fiesta_msgs::srv::Query;
using Values = std::map<std::string, ParameterValue>;

void query(const fiesta_shell* shell, const Query::Request& request, Query::Response& response) {
  const auto stamp = [](void* context, const char* frame, double time) {
    auto& header = *static_cast<std_msgs::msg::Header*>(context);
    const double seconds = std::clamp(time, 0.0, 2147483647.0);
    header.frame_id = frame;
    header.stamp.sec = static_cast<int32_t>(seconds);
    header.stamp.nanosec = static_cast<uint32_t>((seconds - std::floor(seconds)) * 1e9);
  };
  std::vector<double> points;
  for (const auto& point : request.points) points.insert(points.end(), {point.x, point.y, point.z});
  std::vector<fiesta_sample> samples(request.points.size());
  fiesta_field* field = nullptr;
  response.success = fiesta_shell2_field(shell, &field, stamp, &response.header) == FIESTA_OK &&
                     fiesta_field_sample(field, points.data(), samples.size(), samples.data()) == FIESTA_OK;
  fiesta_field_free(field);
  if (!response.success) response.message = fiesta_last_error(), samples.clear();
  for (const fiesta_sample& sample : samples) {
    auto& gradient = response.gradients.emplace_back();
    gradient.x = sample.gradient[0], gradient.y = sample.gradient[1], gradient.z = sample.gradient[2];
    response.distances.push_back(sample.distance);
    response.states.push_back(sample.state);
  }
}

template <class Response>
void command(const fiesta_shell* shell, const char* name, Response& response) {
  const auto keep = [](void* context, const char* text, double) { *static_cast<std::string*>(context) = text; };
  response.success = fiesta_shell2_command(shell, name, keep, &response.message) == FIESTA_OK;
  if (!response.success) response.message = fiesta_last_error();
}

Values parameters(const fiesta_shell* shell) {
  const auto add = [](void* context, const char* name, uint8_t type, const char* text) {
    ParameterValue& value = (*static_cast<Values*>(context))[name];
    switch (value.type = type) {
      case ParameterType::PARAMETER_BOOL: value.bool_value = text == std::string("true"); break;
      case ParameterType::PARAMETER_INTEGER: value.integer_value = std::strtoll(text, nullptr, 10); break;
      case ParameterType::PARAMETER_DOUBLE: value.double_value = std::strtod(text, nullptr); break;
      case ParameterType::PARAMETER_DOUBLE_ARRAY: value.double_array_value.push_back(std::strtod(text, nullptr)); break;
      case ParameterType::PARAMETER_STRING_ARRAY: value.string_array_value.push_back(text); break;
      default: value.string_value = text;
    }
  };
  Values values;
  fiesta_shell2_parameters(shell, add, &values);
  return values;
}

SetParametersResult refusal() {
  SetParametersResult result;
  result.reason = "parameters are read-only; start the node again with the new value";
  return result;
}

}  // namespace

void add_service(Network& network, const std::string& service, const char* name, fiesta_shell* const& shell) {
  if (service == "query") {
    network.serve<Query>(name, quick_thread, [&shell](auto& request, auto& response) { query(shell, request, response); });
  } else if (service == "save") {
    network.serve<fiesta_msgs::srv::Save>(name, slow_thread, [&shell](auto& request, auto& response) {
      // A zero would cut the name short. With a slash it is refused.
      std::replace(request.name.begin(), request.name.end(), '\0', '/');
      command(shell, request.name.c_str(), response);
    });
  } else if (service == "reset") {
    network.serve<std_srvs::srv::Trigger>(name, slow_thread, [&shell](auto&, auto& response) { command(shell, nullptr, response); });
  } else if (service == "list_parameters") {
    network.serve<ListParameters>(name, quick_thread, [&shell](auto& request, auto& response) {
      const auto& wanted = request.prefixes;
      for (const auto& one : parameters(shell))
        if (wanted.empty() || std::count(wanted.begin(), wanted.end(), one.first)) response.result.names.push_back(one.first);
    });
  } else if (service == "get_parameters") {
    network.serve<GetParameters>(name, quick_thread, [&shell](auto& request, auto& response) {
      Values values = parameters(shell);
      for (const std::string& asked : request.names) response.values.push_back(values[asked]);
    });
  } else if (service == "get_parameter_types") {
    network.serve<GetParameterTypes>(name, quick_thread, [&shell](auto& request, auto& response) {
      Values values = parameters(shell);
      for (const std::string& asked : request.names) response.types.push_back(values[asked].type);
    });
  } else if (service == "describe_parameters") {
    network.serve<DescribeParameters>(name, quick_thread, [&shell](auto& request, auto& response) {
      Values values = parameters(shell);
      for (const std::string& asked : request.names) {
        ParameterDescriptor& about = response.descriptors.emplace_back();
        about.name = asked, about.type = values[asked].type, about.read_only = true;
      }
    });
  } else if (service == "set_parameters") {
    network.serve<SetParameters>(name, quick_thread, [](auto& request, auto& response) { response.results.assign(request.parameters.size(), refusal()); });
  } else if (service == "set_parameters_atomically") {
    network.serve<SetParametersAtomically>(name, quick_thread, [](auto&, auto& response) { response.result = refusal(); });
  } else {
    throw std::invalid_argument("this node has no service " + service);
  }
}
