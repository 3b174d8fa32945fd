# find_package(scnpg [COMPONENTS solver client]) defines scnpg::solver and scnpg::client. Without
# components it defines each that is installed. Only the client needs gRPC.

include(CMakeFindDependencyMacro)
find_dependency(absl CONFIG)
find_dependency(Threads)

foreach(_scnpg_part solver client)
  if(NOT EXISTS ${CMAKE_CURRENT_LIST_DIR}/${_scnpg_part}.cmake)
    continue()
  elseif(scnpg_FIND_COMPONENTS AND NOT _scnpg_part IN_LIST scnpg_FIND_COMPONENTS)
    continue()
  elseif(_scnpg_part STREQUAL "solver")
    find_dependency(hwy CONFIG)
  else()
    find_dependency(OpenSSL)
    find_dependency(Protobuf)
    find_dependency(gRPC CONFIG)
  endif()
  include(${CMAKE_CURRENT_LIST_DIR}/${_scnpg_part}.cmake)
  set(scnpg_${_scnpg_part}_FOUND TRUE)
endforeach()

foreach(_scnpg_part IN LISTS scnpg_FIND_COMPONENTS)
  if(scnpg_FIND_REQUIRED_${_scnpg_part} AND NOT scnpg_${_scnpg_part}_FOUND)
    set(scnpg_FOUND FALSE)
    set(scnpg_NOT_FOUND_MESSAGE "This installation has no component ${_scnpg_part}.")
  endif()
endforeach()
