# Gives jsonl::shared, jsonl::static, and jsonl::jsonl: the shared one, unless JSONL_STATIC is set.
include("${CMAKE_CURRENT_LIST_DIR}/jsonl-targets.cmake")

if(NOT TARGET jsonl::jsonl)
  add_library(jsonl::jsonl INTERFACE IMPORTED)
  if(JSONL_STATIC)
    target_link_libraries(jsonl::jsonl INTERFACE jsonl::static)
  else()
    target_link_libraries(jsonl::jsonl INTERFACE jsonl::shared)
  endif()
endif()
