# find_package(fiesta) gives the target fiesta::fiesta, and fiesta::c, which is the same but does not
# ask for C++17. This file is in <prefix>/lib/cmake/fiesta, and the prefix can be moved.
if(NOT TARGET fiesta::fiesta)
  get_filename_component(_fiesta_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(fiesta::fiesta SHARED IMPORTED)
  add_library(fiesta::c SHARED IMPORTED)
  set_target_properties(fiesta::fiesta fiesta::c PROPERTIES
    IMPORTED_LOCATION "${_fiesta_prefix}/lib/libfiesta_c${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${_fiesta_prefix}/include")
  get_property(_fiesta_languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  if("CXX" IN_LIST _fiesta_languages)
    set_property(TARGET fiesta::fiesta PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_17)
  endif()
  unset(_fiesta_languages)
  unset(_fiesta_prefix)
endif()
