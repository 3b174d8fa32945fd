find_package(Protobuf REQUIRED GLOBAL)
find_package(gRPC CONFIG REQUIRED GLOBAL)

set(out ${CMAKE_CURRENT_BINARY_DIR})
set(names dataset file job options problem result service)
list(TRANSFORM names PREPEND scnpg/v1/)
list(APPEND names scnpg/storage/v1/storage)
list(TRANSFORM names APPEND .proto OUTPUT_VARIABLE protos)
list(TRANSFORM names PREPEND ${out}/)
list(TRANSFORM names APPEND .pb.cc OUTPUT_VARIABLE messages)
list(TRANSFORM names APPEND .pb.h OUTPUT_VARIABLE headers)
set(stubs ${out}/scnpg/v1/service.grpc.pb.cc ${out}/scnpg/v1/service.grpc.pb.h)

add_custom_command(
  OUTPUT ${messages} ${headers} ${stubs}
  COMMAND protobuf::protoc --cpp_out=${out} ${protos}
  COMMAND protobuf::protoc --grpc_out=${out} scnpg/v1/service.proto
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

# The messages stand apart from the stubs, so that most code need not compile gRPC's headers.
add_library(scnpg_messages ${messages})
target_include_directories(scnpg_messages SYSTEM PUBLIC ${out})
target_link_libraries(scnpg_messages PUBLIC protobuf::libprotobuf)

add_library(scnpg_stubs ${stubs})
target_link_libraries(scnpg_stubs PUBLIC scnpg_messages gRPC::grpc++)

# Generated code is neither ours to keep free of warnings nor worth a long optimization.
target_compile_options(scnpg_messages PRIVATE -w -O1)
target_compile_options(scnpg_stubs PRIVATE -w -O1)
