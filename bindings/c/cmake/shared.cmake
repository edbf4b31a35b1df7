# Links the shared library from the static one. That saves compiling twice, and leaves the soname,
# the exports and the run path to CMake.

string(REGEX MATCHALL "[ *]jsonl_[a-z0-9_]+\\(" jsonl_functions "${jsonl_declarations}")
list(TRANSFORM jsonl_functions REPLACE "[ *(]" "")

file(CONFIGURE OUTPUT empty.c CONTENT "typedef int jsonl_needs_a_source_file;\n")
add_library(jsonl_shared SHARED "${PROJECT_BINARY_DIR}/empty.c")
add_dependencies(jsonl_shared jsonl_cargo)
target_link_libraries(jsonl_shared PUBLIC jsonl_headers PRIVATE "${jsonl_archive}" ${jsonl_system_libraries})
# The ABI only grows, so the soname's number does not follow the version.
set_target_properties(jsonl_shared PROPERTIES
  OUTPUT_NAME jsonl ARCHIVE_OUTPUT_NAME jsonl.dll VERSION "${PROJECT_VERSION}" SOVERSION 0)

if(WIN32)
  list(JOIN jsonl_functions "\n" jsonl_exports)
  file(CONFIGURE OUTPUT exports.def CONTENT "EXPORTS\n${jsonl_exports}\n")
  target_sources(jsonl_shared PRIVATE "${PROJECT_BINARY_DIR}/exports.def")
elseif(APPLE)
  target_link_options(jsonl_shared PRIVATE
    "LINKER:-force_load,${jsonl_archive}" "LINKER:-exported_symbol,_jsonl_*" "LINKER:-dead_strip")
else()
  list(TRANSFORM jsonl_functions PREPEND "LINKER:-u,")
  target_link_options(jsonl_shared PRIVATE ${jsonl_functions}
    "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map" "LINKER:--gc-sections"
    "LINKER:--as-needed" "LINKER:-Bsymbolic" "LINKER:-z,relro,-z,now")
  if(jsonl_profile STREQUAL "release")
    target_link_options(jsonl_shared PRIVATE "LINKER:--strip-debug")
  endif()
endif()
