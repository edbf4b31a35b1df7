# Builds the examples against an installed jsonl.
cmake_minimum_required(VERSION 3.18)
project(jsonl_examples LANGUAGES C)

find_package(jsonl 0.1 REQUIRED)
foreach(example IN ITEMS count extract write)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE jsonl::jsonl)
endforeach()
