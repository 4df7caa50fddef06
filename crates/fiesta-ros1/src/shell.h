// The node's logic in the FIESTA library. crates/fiesta-c/src/shell.rs describes each call.
#pragma once

#include <fiesta/fiesta.h>

extern "C" {

struct fiesta_shell;

struct fiesta_host {
  void* context;
  const char* (*resolve)(void*, const char* topic, bool remaps);
  void (*subscribe)(void*, const char* topic);
  void (*advertise)(void*, const char* topic, const char* type, bool is_latched);
  size_t (*subscribers)(void*, size_t output);
  void (*publish)(void*, size_t output, const uint8_t* bytes, size_t size);
  double (*now)(void*);
  void (*log)(void*, bool is_warning, const char* line);
};

using fiesta_reply = void (*)(void*, const char* text, double seconds);

fiesta_status fiesta_shell1_start(const fiesta_host*, const char* name, const char* const* parameters, size_t count, fiesta_shell**);
fiesta_status fiesta_shell1_push(const fiesta_shell*, const char* topic, const char* type, const uint8_t* bytes, size_t size);
fiesta_status fiesta_shell1_field(const fiesta_shell*, fiesta_field**, fiesta_reply, void* context);
fiesta_status fiesta_shell1_command(const fiesta_shell*, const char* name, fiesta_reply, void* context);
bool fiesta_shell1_is_alive(const fiesta_shell*);
fiesta_status fiesta_shell1_stop(fiesta_shell*);
}
