// The node's logic in the FIESTA library. crates/fiesta-c/src/shell describes each call.
#pragma once

#include <fiesta/fiesta.h>

extern "C" {

struct fiesta_shell;

struct fiesta_host {
  void* context;
  size_t (*subscribers)(void*, size_t output);
  void (*publish)(void*, size_t output, const uint8_t* bytes, size_t size);
  void (*log)(void*, bool is_warning, const char* line);
  const char* (*resolve)(void*, const char* topic, bool remaps);
  void (*subscribe)(void*, const char* topic);
  void (*advertise)(void*, const char* topic, const char* type, bool is_latched);
  double (*now)();
};

using fiesta_reply = void (*)(void*, const char* text, double seconds);

fiesta_status fiesta_shell2_start_ros1(const fiesta_host*, const char* name, const char* const* parameters, size_t count, fiesta_shell**);
fiesta_status fiesta_shell2_push(const fiesta_shell*, const char* topic, const char* type, const uint8_t* bytes, size_t size);
fiesta_status fiesta_shell2_field(const fiesta_shell*, fiesta_field**, fiesta_reply, void* context);
fiesta_status fiesta_shell2_command(const fiesta_shell*, const char* name, fiesta_reply, void* context);
bool fiesta_shell2_is_alive(const fiesta_shell*);
fiesta_status fiesta_shell2_stop(fiesta_shell*);
}
