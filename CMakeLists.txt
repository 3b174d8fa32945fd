cmake_minimum_required(VERSION 3.25)
project(scnpg VERSION 0.1.0 DESCRIPTION "A service for sparse optimization" LANGUAGES C CXX)

option(SCNPG_BUILD_SERVICE "Build the server and the clients, which need gRPC" ${PROJECT_IS_TOP_LEVEL})
option(SCNPG_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SCNPG_JOIN_SOURCES "Compile each folder as one file, which makes a first build faster" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CXX_FLAGS)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(BUILD_SHARED_LIBS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor)
# Our own sources see every header. Users of the libraries see only the folders named include.
include_directories(${PROJECT_SOURCE_DIR})

# With relative paths in its keys, one cache serves every checkout. In its depend mode, it does not
# preprocess a file before the compiler does.
find_program(CCACHE ccache)
if(CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1 ${CCACHE})
endif()

# GCC spends a tenth of its time on collecting garbage, unless it may first take a gigabyte.
if(SCNPG_JOIN_SOURCES AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(-pipe --param=ggc-min-heapsize=1048576)
endif()

# Most of a file's time goes into the headers of Eigen, Abseil, Protobuf or gRPC, and into their
# templates. So a target's files are compiled as one, except that each further argument names some
# folders, as in "loss|penalty", whose files make a unit of their own.
function(scnpg_join_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SCNPG_JOIN_SOURCES} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cc$")
  foreach(source IN LISTS sources)
    set(unit rest)
    foreach(folders IN LISTS ARGN)
      if(source MATCHES "^(${folders})/")
        string(MAKE_C_IDENTIFIER ${folders} unit)
      endif()
    endforeach()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endfunction()

find_package(absl CONFIG REQUIRED)
find_package(Threads REQUIRED)
# It deprecates the only way in which Debian 12's Abseil can lock a mutex.
if(absl_VERSION VERSION_GREATER_EQUAL 20250814)
  add_compile_options(-Wno-deprecated-declarations)
endif()

add_subdirectory(solver)
if(SCNPG_BUILD_SERVICE)
  add_subdirectory(proto)
  add_subdirectory(client)
  add_subdirectory(server)
endif()
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(deploy/package)
endif()
if(SCNPG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
