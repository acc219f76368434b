cmake_minimum_required(VERSION 3.18)
project(efgbnb LANGUAGES CXX)

option(EFGBNB_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads)

# No -march=native, so that wheels are portable. No -ffast-math and no fused multiply-adds: the
# rounding allowances in the bounds assume plain IEEE arithmetic.
if(MSVC)
  target_compile_options(_core PRIVATE /W3 /fp:precise $<$<BOOL:${EFGBNB_WERROR}>:/WX>)
else()
  target_compile_options(_core PRIVATE -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off
                                       $<$<BOOL:${EFGBNB_WERROR}>:-Werror>)
endif()

install(TARGETS _core LIBRARY DESTINATION efgbnb)
