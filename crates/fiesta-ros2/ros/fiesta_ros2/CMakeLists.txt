# Installs the node where ros2 run and ros2 launch find it. It takes FIESTA_NODE if that is given,
# or the program beside it in the archive for an onboard computer, and else builds one with cargo.
cmake_minimum_required(VERSION 3.16)
project(fiesta_ros2 LANGUAGES NONE)
find_package(ament_cmake REQUIRED)

get_filename_component(ros "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
get_filename_component(ros "${ros}" DIRECTORY)
set(FIESTA_NODE "" CACHE FILEPATH "A fiesta-ros2 that is built already")
if(FIESTA_NODE)
  set(node "${FIESTA_NODE}")
elseif(EXISTS "${ros}/../bin/fiesta-ros2")
  set(node "${ros}/../bin/fiesta-ros2")
else()
  find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
  if(NOT CARGO OR NOT EXISTS "${ros}/../Cargo.toml")
    message(FATAL_ERROR "Install Rust and link to this folder in FIESTA's source, or give -DFIESTA_NODE=PROGRAM")
  endif()
  if("$ENV{ROS_DISTRO}" STREQUAL humble)
    set(features --no-default-features)
  endif()
  set(node "${CMAKE_CURRENT_BINARY_DIR}/cargo/release/fiesta-ros2")
  add_custom_target(cargo_build ALL
    COMMAND "${CARGO}" build --release --locked --package fiesta-ros2 ${features} --target-dir "${CMAKE_CURRENT_BINARY_DIR}/cargo"
    WORKING_DIRECTORY "${ros}" USES_TERMINAL VERBATIM)
endif()

install(PROGRAMS "${node}" DESTINATION lib/${PROJECT_NAME} RENAME fiesta-ros2)
install(FILES "${ros}/fiesta.launch.xml" "${ros}/fiesta.yaml" "${ros}/fiesta.rviz" "${ros}/fastdds.xml" DESTINATION share/${PROJECT_NAME})
install(DIRECTORY "${ros}/settings" DESTINATION share/${PROJECT_NAME})
ament_package()
