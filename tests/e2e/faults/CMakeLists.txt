foreach(library faulty_disk network_folder)
  add_library(${library} MODULE ${library}.cc)
  set_target_properties(${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endforeach()
target_link_libraries(faulty_disk PRIVATE ${CMAKE_DL_LIBS})
# Fortified headers define `open` themselves.
target_compile_options(network_folder PRIVATE -U_FORTIFY_SOURCE)
