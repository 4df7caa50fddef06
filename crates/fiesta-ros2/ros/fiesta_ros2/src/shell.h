// The node's logic in the FIESTA library. crates/fiesta-c/src/shell describes each call.
#pragma once

#include <fiesta/fiesta.h>

extern "C" {

struct fiesta_shell;

using fiesta_connect = void (*)(void*, const char* topic, const char* type, size_t depth, bool is_reliable, bool is_latched);
using fiesta_reply = void (*)(void*, const char* text, double seconds);
using fiesta_item = void (*)(void*, const char* name, uint8_t type, const char* text);

struct fiesta_host {
  void* context;
  size_t (*subscribers)(void*, size_t output);
  void (*publish)(void*, size_t output, const uint8_t* bytes, size_t size);
  void (*log)(void*, bool is_warning, const char* line);
  bool (*join)(void*, const char* name, const char* space);
  fiesta_connect subscribe;
  fiesta_connect advertise;
  void (*serve)(void*, const char* service, const char* name);
};

const char* fiesta_shell2_help();
fiesta_status fiesta_shell2_start_ros2(const fiesta_host*, const char* const* arguments, size_t count, fiesta_shell**);
fiesta_status fiesta_shell2_take(const fiesta_shell*, size_t subscription, const uint8_t* bytes, size_t size, uint64_t lost);
fiesta_status fiesta_shell2_parameters(const fiesta_shell*, fiesta_item, void* context);
fiesta_status fiesta_shell2_field(const fiesta_shell*, fiesta_field**, fiesta_reply, void* context);
fiesta_status fiesta_shell2_command(const fiesta_shell*, const char* name, fiesta_reply, void* context);
bool fiesta_shell2_is_alive(const fiesta_shell*);
fiesta_status fiesta_shell2_stop(fiesta_shell*);
}
