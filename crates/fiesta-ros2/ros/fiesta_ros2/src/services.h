// The node's services: query, save, reset, and those behind `ros2 param`.
#pragma once

#include <string>

#include "network.h"
#include "shell.h"

// The threads that services take, after the one of the subscriptions. A save holds up no query.
enum Thread { quick_thread = 1, slow_thread, thread_count };

// Adds one by its own name, such as `query`. `shell` must be set by the time of its first request.
void add_service(Network& network, const std::string& service, const char* name, fiesta_shell* const& shell);
