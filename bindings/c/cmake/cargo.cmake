# Has cargo build the static library, and asks rustc what that needs from the system.

find_program(JSONL_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
get_filename_component(jsonl_tools "${JSONL_CARGO}" DIRECTORY)
find_program(JSONL_RUSTC rustc HINTS "${jsonl_tools}" REQUIRED)

if(JSONL_CARGO_PROFILE)
  set(jsonl_profile "${JSONL_CARGO_PROFILE}")
elseif(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(jsonl_profile dev)
else()
  set(jsonl_profile release)
endif()
string(REGEX REPLACE "^dev$" debug jsonl_profile_dir "${jsonl_profile}")
set(jsonl_target_flag "")
if(JSONL_CARGO_TARGET)
  set(jsonl_target_flag "--target=${JSONL_CARGO_TARGET}")
endif()

set(jsonl_archive_name "${CMAKE_STATIC_LIBRARY_PREFIX}jsonl${CMAKE_STATIC_LIBRARY_SUFFIX}")
set(jsonl_archive "${PROJECT_BINARY_DIR}/${jsonl_archive_name}")
get_filename_component(jsonl_cargo_dir "${JSONL_CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${PROJECT_BINARY_DIR}")

if(JSONL_ARCHIVE)
  configure_file("${JSONL_ARCHIVE}" "${jsonl_archive}" COPYONLY)
  add_custom_target(jsonl_cargo)
else()
  # Cargo knows best what is stale, so it always runs. The copy changes only when the library does.
  add_custom_target(jsonl_cargo ALL
    COMMAND "${JSONL_CARGO}" rustc --locked --package jsonl-ffi --lib --crate-type staticlib
      --profile "${jsonl_profile}" --no-default-features "--features=${JSONL_FEATURES}"
      --target-dir "${jsonl_cargo_dir}" ${jsonl_target_flag}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different
      "${jsonl_cargo_dir}/${JSONL_CARGO_TARGET}/${jsonl_profile_dir}/${jsonl_archive_name}" "${jsonl_archive}"
    BYPRODUCTS "${jsonl_archive}"
    WORKING_DIRECTORY "${jsonl_root}"
    USES_TERMINAL VERBATIM)
endif()

file(WRITE "${PROJECT_BINARY_DIR}/probe.rs" "")
execute_process(
  COMMAND "${JSONL_RUSTC}" probe.rs --crate-type staticlib --print native-static-libs --color never
    -o probe.a ${jsonl_target_flag}
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
  ERROR_VARIABLE jsonl_probe)
file(REMOVE "${PROJECT_BINARY_DIR}/probe.a")
if(NOT jsonl_probe MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "rustc cannot build a static library: ${jsonl_probe}")
endif()
separate_arguments(jsonl_system_libraries UNIX_COMMAND "${CMAKE_MATCH_1}")
# The compiler adds these itself, in the form that suits a static or a dynamic link.
list(REMOVE_ITEM jsonl_system_libraries -lgcc_s -lc)
