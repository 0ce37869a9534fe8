# Builds the monitor's library with cargo. Use it from your own CMakeLists.txt:
#
#   add_subdirectory(THIS_FOLDER)
#   target_link_libraries(YOUR_PROGRAM PRIVATE sensors)
#
# LOLA_RUST_TARGET  Rust's name for the target, such as thumbv7em-none-eabihf. By default it is this PC.
# LOLA_CARGO        The program to call in place of `cargo`.
# LOLA_TARGET_DIR   Where cargo builds. All monitors of a project share that folder.
cmake_minimum_required(VERSION 3.16)
project(sensors_monitor C)

if(CMAKE_CROSSCOMPILING AND NOT LOLA_RUST_TARGET)
  message(FATAL_ERROR "Set LOLA_RUST_TARGET to Rust's name for the target, such as thumbv7em-none-eabihf.")
endif()
if(NOT LOLA_CARGO)
  set(LOLA_CARGO cargo)
endif()
if(NOT LOLA_TARGET_DIR)
  set(LOLA_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo")
endif()
set(target_option "")
if(LOLA_RUST_TARGET)
  set(target_option --target "${LOLA_RUST_TARGET}")
endif()

set(library_name "${CMAKE_STATIC_LIBRARY_PREFIX}sensors${CMAKE_STATIC_LIBRARY_SUFFIX}")
set(library "${CMAKE_CURRENT_BINARY_DIR}/${library_name}")
set(header_dir "${CMAKE_CURRENT_BINARY_DIR}/include")
file(MAKE_DIRECTORY "${header_dir}")

# Rust puts its own sinf, memcpy and their like into each library. Hide them, or they would replace the C library's in
# the whole program.
set(built "${LOLA_TARGET_DIR}/${LOLA_RUST_TARGET}/release/${library_name}")
if(CMAKE_OBJCOPY AND NOT APPLE AND NOT WIN32)
  set(hide "${CMAKE_OBJCOPY}" -D --wildcard "-L[a-z]*" "-L!sensors_*" "-L!rust_eh_personality")
else()
  set(hide "${CMAKE_COMMAND}" -E copy)
endif()

# This runs in every build, as only cargo knows whether the spec, or a file that it includes, has changed.
add_custom_target(sensors_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env "LOLA_HEADER_DIR=${header_dir}"
          "${LOLA_CARGO}" build --release --target-dir "${LOLA_TARGET_DIR}" ${target_option}
  COMMAND ${hide} "${built}" "${library}.new"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${library}.new" "${library}"
  BYPRODUCTS "${library}" "${header_dir}/sensors.h"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)

add_library(sensors STATIC IMPORTED GLOBAL)
set_target_properties(sensors PROPERTIES IMPORTED_LOCATION "${library}" INTERFACE_INCLUDE_DIRECTORIES "${header_dir}")
add_dependencies(sensors sensors_cargo)
