# Builds the C library with cargo, and installs it with the C and C++ headers. See docs/c.md.
cmake_minimum_required(VERSION 3.18)

get_filename_component(jsonl_root "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
set(jsonl_header "${jsonl_root}/include/jsonl.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${jsonl_header}")
file(READ "${jsonl_header}" jsonl_declarations)
string(REGEX MATCH "#define JSONL_VERSION \"([0-9.]+)" _ "${jsonl_declarations}")
project(jsonl VERSION "${CMAKE_MATCH_1}" LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(JSONL_FEATURES "default" CACHE STRING "Cargo features of jsonl-ffi, with commas between; empty for the small library")
set(JSONL_CARGO_PROFILE "" CACHE STRING "Cargo's profile; by default dev for a Debug build, and release otherwise")
set(JSONL_CARGO_TARGET "" CACHE STRING "Rust's target triple, for a cross build")
set(JSONL_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(JSONL_ARCHIVE "" CACHE FILEPATH "A libjsonl.a that cargo has already built, to install instead of building one")
option(JSONL_STATIC "Make jsonl::jsonl the static library" OFF)

# Sets jsonl_archive, jsonl_profile and jsonl_system_libraries, and adds the target jsonl_cargo.
include(cmake/cargo.cmake)

add_library(jsonl_headers INTERFACE)
target_include_directories(jsonl_headers INTERFACE
  "$<BUILD_INTERFACE:${jsonl_root}/include>"
  "$<BUILD_INTERFACE:${jsonl_root}/bindings/cpp/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")

get_filename_component(jsonl_installed_archive "${jsonl_archive}" NAME)
string(PREPEND jsonl_installed_archive "${CMAKE_INSTALL_LIBDIR}/")
if(NOT IS_ABSOLUTE "${jsonl_installed_archive}")
  string(PREPEND jsonl_installed_archive "$<INSTALL_PREFIX>/")
endif()
add_library(jsonl_static INTERFACE)
add_dependencies(jsonl_static jsonl_cargo)
target_link_libraries(jsonl_static INTERFACE jsonl_headers
  "$<BUILD_INTERFACE:${jsonl_archive}>" "$<INSTALL_INTERFACE:${jsonl_installed_archive}>"
  ${jsonl_system_libraries})

# Adds the target jsonl_shared.
include(cmake/shared.cmake)

foreach(part IN ITEMS headers static shared)
  set_target_properties(jsonl_${part} PROPERTIES EXPORT_NAME ${part})
  add_library(jsonl::${part} ALIAS jsonl_${part})
endforeach()
if(JSONL_STATIC)
  add_library(jsonl::jsonl ALIAS jsonl_static)
else()
  add_library(jsonl::jsonl ALIAS jsonl_shared)
endif()

# jsonl.pc finds the prefix from its own place, so the prefix can be chosen at install time, or moved.
file(RELATIVE_PATH jsonl_pc_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
string(REGEX REPLACE "/$" "" jsonl_pc_to_prefix "${jsonl_pc_to_prefix}")
file(RELATIVE_PATH jsonl_pc_libdir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH jsonl_pc_includedir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN jsonl_system_libraries " " jsonl_pc_private)
configure_file(cmake/jsonl.pc.in jsonl.pc @ONLY)
write_basic_package_version_file(jsonl-config-version.cmake COMPATIBILITY SameMajorVersion)

set(jsonl_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/jsonl")
install(TARGETS jsonl_headers jsonl_static jsonl_shared EXPORT jsonl-targets)
install(EXPORT jsonl-targets NAMESPACE jsonl:: DESTINATION "${jsonl_package_dir}")
install(FILES cmake/jsonl-config.cmake "${PROJECT_BINARY_DIR}/jsonl-config-version.cmake"
  DESTINATION "${jsonl_package_dir}")
install(FILES "${jsonl_archive}" TYPE LIB)
install(FILES "${PROJECT_BINARY_DIR}/jsonl.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(DIRECTORY "${jsonl_root}/include/" "${jsonl_root}/bindings/cpp/include/" TYPE INCLUDE)
