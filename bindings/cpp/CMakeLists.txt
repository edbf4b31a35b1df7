# Builds the examples and tests against an installed jsonl. The headers are installed from bindings/c.
cmake_minimum_required(VERSION 3.18)
project(jsonl_cpp LANGUAGES CXX)
include(CTest)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
find_package(jsonl 0.1 REQUIRED)

foreach(example IN ITEMS extract reshape)
  add_executable(${example} examples/${example}.cpp)
  target_link_libraries(${example} PRIVATE jsonl::jsonl)
endforeach()

if(BUILD_TESTING)
  foreach(mode IN ITEMS exceptions no-exceptions)
    add_executable(test-${mode} tests/binding.cpp tests/jobs.cpp tests/keeping.cpp tests/mapping.cpp)
    target_compile_options(test-${mode} PRIVATE -f${mode})
    target_include_directories(test-${mode} PRIVATE ../c/tests)
    target_link_libraries(test-${mode} PRIVATE jsonl::jsonl)
    add_test(NAME ${mode} COMMAND test-${mode})
  endforeach()
endif()
