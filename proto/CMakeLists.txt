# Debian's Protobuf has no package file. Where there is one, gRPC loads it, and CMake's own module
# would define the same targets again.
find_package(Protobuf CONFIG QUIET GLOBAL)
if(NOT Protobuf_FOUND)
  find_package(Protobuf MODULE REQUIRED GLOBAL)
endif()
find_package(gRPC CONFIG REQUIRED GLOBAL)

set(out ${CMAKE_CURRENT_BINARY_DIR})

# Makes the libraries `prefix`_messages, of the given files, and `prefix`_stubs, of the last one.
# They stand apart so that most code need not compile gRPC's headers.
function(scnpg_add_protos prefix)
  list(TRANSFORM ARGN APPEND .proto OUTPUT_VARIABLE protos)
  list(GET protos -1 service)
  list(TRANSFORM ARGN PREPEND ${out}/ OUTPUT_VARIABLE names)
  list(GET names -1 last)
  list(TRANSFORM names APPEND .pb.cc OUTPUT_VARIABLE messages)
  list(TRANSFORM names APPEND .pb.h OUTPUT_VARIABLE headers)
  add_custom_command(
    OUTPUT ${messages} ${headers} ${last}.grpc.pb.cc ${last}.grpc.pb.h
    COMMAND protobuf::protoc --cpp_out=${out} ${protos}
    COMMAND protobuf::protoc --grpc_out=${out} ${service}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
    DEPENDS ${protos}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  add_custom_target(${prefix}_protos DEPENDS ${last}.grpc.pb.h)

  add_library(${prefix}_messages STATIC ${messages})
  add_dependencies(${prefix}_messages ${prefix}_protos)
  target_include_directories(${prefix}_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
  target_link_libraries(${prefix}_messages PUBLIC protobuf::libprotobuf)
  add_library(${prefix}_stubs STATIC ${last}.grpc.pb.cc)
  target_link_libraries(${prefix}_stubs PUBLIC ${prefix}_messages gRPC::grpc++)
  # Generated code is neither ours to keep free of warnings nor worth a long optimization.
  target_compile_options(${prefix}_messages PRIVATE -w -O1)
  target_compile_options(${prefix}_stubs PRIVATE -w -O0)
endfunction()

set(api dataset description file job options problem result wording service)
list(TRANSFORM api PREPEND scnpg/v1/)
scnpg_add_protos(scnpg ${api})

# The options and words that the protos define, for the server and the command line alike.
add_library(scnpg_options STATIC option_catalog.cc suggestion.cc words.cc)
target_link_libraries(scnpg_options PUBLIC scnpg_messages absl::strings)
scnpg_join_sources(scnpg_options)
target_compile_options(scnpg_options PRIVATE -O1)

# What the server stores, and what it says to its workers.
scnpg_add_protos(scnpg_internal scnpg/storage/v1/storage scnpg/worker/v1/worker)
target_link_libraries(scnpg_internal_messages PUBLIC scnpg_messages)
