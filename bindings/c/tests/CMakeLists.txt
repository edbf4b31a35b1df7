# Builds the tests against an installed jsonl.
cmake_minimum_required(VERSION 3.18)
project(jsonl_tests LANGUAGES C)
include(CTest)

find_package(jsonl 0.1 REQUIRED)
find_package(Threads REQUIRED)
foreach(test IN ITEMS allocations batches datasets lifetimes outputs parallel places readers values writer)
  add_executable(${test} ${test}.c)
  target_link_libraries(${test} PRIVATE jsonl::jsonl Threads::Threads)
  add_test(NAME ${test} COMMAND ${test})
endforeach()
