cmake_minimum_required(VERSION 3.18)
project(efgbnb LANGUAGES CXX)

option(EFGBNB_WERROR "Treat compiler warnings as errors" OFF)
set(EFGBNB_SANITIZE "" CACHE STRING "Sanitisers to build with; see tools/sanitize")
option(EFGBNB_FUZZ "Build the reader's fuzzer instead of the extension; see tools/fuzz" OFF)
option(EFGBNB_UNITY "Compile each folder as one unit, as pip always does" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Threads REQUIRED)

# Without its flag a wide kernel compiles to nothing, so tests/test_layout.py looks for each.
set(kernel_folder cards/kernels)

if(EFGBNB_FUZZ)
  set(target fuzz_reader)
  set(EFGBNB_SANITIZE address,undefined,float-cast-overflow)
  file(GLOB sources CONFIGURE_DEPENDS cpp/common/action_sets.cpp cpp/io/*.cpp
       cpp/tree/game/*.cpp cpp/tree/formats/*.cpp cpp/tree/form/*.cpp)
  add_executable(${target} tests/fuzz/read_efg.cpp ${sources})
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer)
  target_link_options(${target} PRIVATE -fsanitize=fuzzer)
else()
  set(target _core)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
  pybind11_add_module(${target} NO_EXTRAS ${sources})
  if(EFGBNB_UNITY OR SKBUILD)
    # Each unit compiles most of pybind11, or of the standard templates, again.
    foreach(source IN LISTS sources)
      get_filename_component(folder ${source} DIRECTORY)
      file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR}/cpp ${folder})
      if(NOT folder STREQUAL kernel_folder)
        string(REPLACE / _ unit ${folder})
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      # GCC takes an included source for a header. The bindings are a third of the build, and hold
      # no hot loop.
      target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
      set_source_files_properties(${CMAKE_BINARY_DIR}/CMakeFiles/_core.dir/Unity/unity_bindings_cxx.cxx
                                  PROPERTIES COMPILE_FLAGS -O1)
    endif()
  endif()
  # A cluster's workers must be built from the same sources as the caller, whatever the compiler.
  file(GLOB_RECURSE hashed CONFIGURE_DEPENDS cpp/*.cpp cpp/*.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${hashed})
  foreach(source IN LISTS hashed)
    file(READ ${source} text)
    string(REPLACE "\r" "" text "${text}")
    string(SHA256 digest "${digest}${text}")
  endforeach()
  file(CONFIGURE OUTPUT source_digest.cpp CONTENT [[
#include "bindings/source_digest.h"
const char* const efgbnb::kSourceDigest = "@digest@";
]])
  target_sources(${target} PRIVATE ${CMAKE_BINARY_DIR}/source_digest.cpp)
  # Parsing these is most of the work on a small file. The kernels have flags of their own.
  target_precompile_headers(${target} PRIVATE <algorithm> <atomic> <chrono> <cmath> <deque>
                            <functional> <map> <memory> <mutex> <random> <span> <thread> <vector>)
  file(GLOB kernels cpp/${kernel_folder}/*.cpp)
  set_source_files_properties(${kernels} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  install(TARGETS ${target} LIBRARY DESTINATION efgbnb)
endif()
target_include_directories(${target} PRIVATE cpp)
target_link_libraries(${target} PRIVATE Threads::Threads)

# No -march=native, so that wheels are portable. No -ffast-math, and multiply-adds are fused only
# where the code asks: the rounding allowances in the bounds assume plain IEEE arithmetic.
if(MSVC)
  target_compile_options(${target} PRIVATE /W3 /fp:precise $<$<BOOL:${EFGBNB_WERROR}>:/WX>)
else()
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off
                                           $<$<BOOL:${EFGBNB_WERROR}>:-Werror>)
endif()

# The passes over card games are compiled again for wider vectors, and chosen when they first run.
if(NOT MSVC AND NOT APPLE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  set_source_files_properties(cpp/${kernel_folder}/avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-mf16c")
  set_source_files_properties(cpp/${kernel_folder}/avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mf16c")
endif()

if(EFGBNB_SANITIZE)
  set(sanitizers -fsanitize=${EFGBNB_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(${target} PRIVATE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_link_options(${target} PRIVATE ${sanitizers})
  # ASan alone misses an index past a vector's size but within its capacity.
  target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
endif()
