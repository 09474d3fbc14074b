cmake_minimum_required(VERSION 3.18)
project(aocompile LANGUAGES CXX)

set(AOCOMPILE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

add_compile_options(-Wall -Wextra -Wno-psabi)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_compile_options(-mpopcnt)
endif()
if(AOCOMPILE_SANITIZE)
  add_compile_options(-fsanitize=${AOCOMPILE_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${AOCOMPILE_SANITIZE})
endif()

# Most of a small file's compile time goes to the standard headers and containers, so a few folders are compiled as
# one unit. Names in anonymous namespaces must therefore differ within a unit.
function(add_unit name)
  list(TRANSFORM ARGN REPLACE ".+" "aocompile/core/\\0/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB files CONFIGURE_DEPENDS ${patterns})
  add_library(${name} OBJECT ${files})
  set_target_properties(${name} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${name} PRIVATE aocompile/core)
  target_compile_options(${name} PRIVATE -ftree-vectorize -fno-stack-protector)
  set(units ${units} $<TARGET_OBJECTS:${name}> PARENT_SCOPE)
endfunction()
add_unit(compile support store problem compile cluster trees)
add_unit(answer query operations optimize estimate)
add_unit(tables tables)
add_unit(count count)
add_unit(cover cover)
add_unit(enumerate enumerate)
add_unit(kernels kernels)
# The kernels need every rounding where the source has it. Two of them run only on processors that are found to fit.
set_target_properties(kernels PROPERTIES UNITY_BUILD OFF)
target_compile_options(kernels PRIVATE -ffp-contract=off -fno-math-errno)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(aocompile/core/kernels/kernel_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(aocompile/core/kernels/kernel_avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mfma")
endif()
target_compile_options(compile PRIVATE $<$<CONFIG:Release>:-O3>)  # its loops gain from more inlining; the others' do not

# nanobind compiles the bindings for size, which takes half as long. They hold no inner loop.
file(GLOB bindings CONFIGURE_DEPENDS aocompile/core/bindings/*.cpp)
nanobind_add_module(_native ${units} ${bindings})
set_target_properties(_native nanobind-static PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(_native PRIVATE aocompile/core)
target_link_libraries(_native PRIVATE Threads::Threads)

install(TARGETS _native LIBRARY DESTINATION aocompile/core)
