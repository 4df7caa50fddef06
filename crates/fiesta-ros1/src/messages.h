// What roscpp must know of a type to publish messages that are serialised already.
#pragma once

#include <string>

struct MessageType {
  std::string name, checksum, definition;
};

// Throws if the node publishes no such type.
MessageType message_type(const std::string& name);
