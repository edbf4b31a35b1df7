# A project that gets jsonl through FetchContent, from the git URL in JSONL_URL.
cmake_minimum_required(VERSION 3.18)
project(jsonl_fetch LANGUAGES C)

include(FetchContent)
FetchContent_Declare(jsonl GIT_REPOSITORY "${JSONL_URL}" GIT_TAG main SOURCE_SUBDIR bindings/c)
FetchContent_MakeAvailable(jsonl)

foreach(target IN ITEMS jsonl static)
  add_executable(count_${target} "${jsonl_SOURCE_DIR}/bindings/c/examples/count.c")
  target_link_libraries(count_${target} PRIVATE jsonl::${target})
endforeach()
